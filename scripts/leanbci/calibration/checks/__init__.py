"""Whether a calibration found motor imagery, or something else that goes with the cue.

Each check asks one question of the signals and gives a `Finding`. None changes the model.
"""

from leanbci.calibration.checks.findings import Finding, Verdict
from leanbci.calibration.checks.verdict import judge

__all__ = ["Finding", "Verdict", "judge"]
