"""The methods of Yang (2013), chapters 4 to 7, and the baselines that it compares them with."""

from leanbci.methods.thesis.bandpower import BandPower
from leanbci.methods.thesis.csp import Csp
from leanbci.methods.thesis.csp_auto import CspAuto
from leanbci.methods.thesis.csti import Csl, Csti
from leanbci.methods.thesis.mftfs import Mftfs
from leanbci.methods.thesis.time_frequency import FScore, Tfdf

__all__ = ["BandPower", "Csl", "Csp", "CspAuto", "Csti", "FScore", "Mftfs", "Tfdf"]
