"""The information in one decision, in bits."""

import numpy as np

from leanbci.records import Floats, Ints


def wolpaw_bits(accuracy: float, n_classes: int) -> float:
    """Wolpaw's formula. Below chance it would rise again, so there it is 0."""
    if accuracy <= 1 / n_classes:
        return 0.0
    confusion = np.full((n_classes, n_classes), (1 - accuracy) / (n_classes - 1))
    np.fill_diagonal(confusion, accuracy)
    return confusion_bits(confusion)


def confusion_bits(confusion: Floats | Ints) -> float:
    """Eq. 2.42 of Jylänki (2006), from counts (true, decided); every class is equally likely."""
    rows = confusion[confusion.sum(axis=1) > 0]
    given = rows / rows.sum(axis=1, keepdims=True)
    ratios = np.divide(given, given.mean(axis=0), out=np.ones_like(given), where=given > 0)
    return max(float((given * np.log2(ratios)).sum(axis=1).mean()), 0.0)
