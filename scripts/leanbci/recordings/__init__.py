"""Signals as they come: file formats, channel names and epoching."""
