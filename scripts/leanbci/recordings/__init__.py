"""Signals as they come: file formats, channels, events, cutting, and joining a person's runs."""
