"""Signals as they arrive: LSL, BrainFlow, a file played as if live; their units and losses."""
