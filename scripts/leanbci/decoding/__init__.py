"""Any model on a stream: its decisions, learning in use, feedback rules and outputs."""
