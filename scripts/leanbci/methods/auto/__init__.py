"""`auto`, the default decoder; `starter`, which needs no training; and their learning in use."""

from leanbci.methods.auto.framing import BLOCK
from leanbci.methods.auto.method import Auto, SpectralDecoder
from leanbci.methods.auto.retraining import retrainable
from leanbci.methods.auto.starter import Starter

__all__ = ["BLOCK", "Auto", "SpectralDecoder", "Starter", "retrainable"]
