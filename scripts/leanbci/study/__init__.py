"""Study files: reading, checking, and planning the jobs that they ask for."""
