"""Find the fewest electrodes, the band and the time window that decode motor imagery.

The names here are the Python interface that we recommend.
"""

from importlib import import_module
from typing import Any

from leanbci import moved

__version__ = "0.3.0"

moved.install()

# Imported on first use: scikit-learn costs over a second, which no command should pay for nothing.
_EXPORTS = {
    "read": "leanbci.calibration.api",
    "calibrate": "leanbci.calibration.api",
    "predict": "leanbci.calibration.api",
    "load_model": "leanbci.calibration.api",
    "load_results": "leanbci.report.results",
    "InputError": "leanbci.errors",
    "LeanbciWarning": "leanbci.errors",
    "TimeFrequencyLDA": "leanbci.estimators",
    "MFTFS": "leanbci.estimators",
    "CSTI": "leanbci.estimators",
    "CSL": "leanbci.estimators",
    "CSP": "leanbci.estimators",
    "AutoCSP": "leanbci.estimators",
    "AutoDecoder": "leanbci.estimators",
    "FBCSP": "leanbci.estimators",
    "TangentSpaceLR": "leanbci.estimators",
}
# Only the estimators, as in the first release: programs loop over it to try each of them.
__all__ = [name for name, module in _EXPORTS.items() if module == "leanbci.estimators"]


def __getattr__(name: str) -> Any:
    if name in _EXPORTS:
        return getattr(import_module(_EXPORTS[name]), name)
    raise AttributeError(f"module 'leanbci' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*globals(), *_EXPORTS])
