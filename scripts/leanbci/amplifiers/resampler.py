"""Changing the sampling rate of a signal that is still arriving."""

import numpy as np

from leanbci.recordings.resampling import KAISER_BETA, rate_ratio
from leanbci.records import Floats

_REACH = 10  # of the low-pass, to either side, in samples of the lower rate


class Resampler:
    """Gives the samples of `recordings.resampling.resample`, each as soon as its input is there.

    That is ten samples of the lower rate later: 40 ms at 250 Hz.
    """

    def __init__(self, sfreq: float, target: float) -> None:
        self._up, self._down = rate_ratio(sfreq, target).as_integer_ratio()
        self._half = _REACH * max(self._up, self._down)
        self._phases = _polyphase(self._up, self._down, self._half)
        self._past: Floats | None = None
        self._received = self._made = 0

    def __call__(self, data: Floats) -> tuple[Floats, float]:
        """(channels, samples) -> the new samples, and where the first lies among `data`'s."""
        taps = self._phases.shape[1]
        if self._past is None:
            self._past = np.repeat(data[:, :1], taps, axis=1)
        signal = np.hstack([self._past, data])
        before, self._received = self._received, self._received + data.shape[1]
        ready = max((self._received * self._up - 1 - self._half) // self._down + 1, 0)
        newest, phases = np.divmod(np.arange(self._made, ready) * self._down + self._half, self._up)
        inputs = signal[:, (newest - before + taps)[:, None] - np.arange(taps)]
        place = self._made * self._down / self._up - before
        self._past, self._made = signal[:, -taps:], ready
        return np.einsum("cst,st->cs", inputs, self._phases[phases]), place


def _polyphase(up: int, down: int, half: int) -> Floats:
    """(up, taps). Each phase sums to one, or an electrode's offset would become a tone."""
    lags = np.arange(-half, half + 1)
    low_pass = np.sinc(lags / max(up, down)) * np.kaiser(len(lags), KAISER_BETA)
    phases = np.pad(low_pass, (0, -len(lags) % up)).reshape(-1, up).T
    return phases / phases.sum(axis=1, keepdims=True)
