"""`auto`, the default decoder: every band, window and channel, weighted by its F score."""

from leanbci.methods.auto.method import BLOCK, Auto, SpectralDecoder

__all__ = ["BLOCK", "Auto", "SpectralDecoder"]
