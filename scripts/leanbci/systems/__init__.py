"""Five published systems, a folder each. The core knows them only by lines in its registries."""
