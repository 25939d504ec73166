"""Choosing a few electrodes, for any method."""

from leanbci.methods.selection.selectors import SELECTORS
from leanbci.methods.selection.subset import Subset

__all__ = ["SELECTORS", "Subset"]
