"""Stateful decoders, replay, feedback games and LSL."""
