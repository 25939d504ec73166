"""Streams from files and amplifiers, the streaming decoder, feedback rules and paradigms."""
