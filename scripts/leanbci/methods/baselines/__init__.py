"""The decoders that others are usually compared with."""

from leanbci.methods.baselines.delayed import Delayed
from leanbci.methods.baselines.fbcsp import Fbcsp
from leanbci.methods.baselines.riemann import Riemann

__all__ = ["Delayed", "Fbcsp", "Riemann"]
