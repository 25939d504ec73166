"""Find the fewest electrodes, the band and the time window that decode motor imagery."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Imported on first use: scikit-learn costs over a second, which no command should pay for nothing.
_ESTIMATORS = {
    "TimeFrequencyLDA": "leanbci.methods.estimators",
    "MFTFS": "leanbci.methods.estimators",
    "CSTI": "leanbci.methods.estimators",
    "CSL": "leanbci.methods.estimators",
    "CSP": "leanbci.methods.estimators",
    "AutoCSP": "leanbci.methods.estimators",
    "AutoDecoder": "leanbci.methods.modern_estimators",
    "FBCSP": "leanbci.methods.modern_estimators",
    "TangentSpaceLR": "leanbci.methods.modern_estimators",
}
__all__ = list(_ESTIMATORS)


def __getattr__(name: str) -> Any:
    if name in _ESTIMATORS:
        return getattr(import_module(_ESTIMATORS[name]), name)
    raise AttributeError(f"module 'leanbci' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*globals(), *_ESTIMATORS])
