"""The linear algebra that methods share: LDA, CSP, and the scatter of classes."""
