"""A session on the disk: its folder, and the samples, journal and tape that grow in it."""
