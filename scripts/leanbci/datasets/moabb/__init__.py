"""The imagery datasets of MOABB (Aristimunha and others), through the extra `moabb`."""
