"""One person's recordings -> a model, how good it is, and predictions with it."""
