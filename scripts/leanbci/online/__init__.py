"""Streams from files and LSL, the streaming decoder, and feedback rules."""
