"""The figures that follow those of the thesis, and the comparison with its printed values."""
