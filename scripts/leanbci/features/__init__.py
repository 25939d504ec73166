"""The label-free half of every method: derivations, filters and per-trial statistics."""
