"""A user's own scikit-learn classifier as a method: finding its code, fitting it, storing it."""
