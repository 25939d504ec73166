"""What particular devices and programs do in their own way; a module for each."""
