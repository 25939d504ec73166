"""The unit of a live signal, which may only show once the cap is on."""

from collections.abc import Callable, Sequence

import numpy as np

from leanbci.recordings.not_eeg import not_eeg
from leanbci.recordings.units import amplitudes, likely_scale, typical
from leanbci.records import Floats

_FIRST, _LATEST = 2.0, 4.0  # s of signal for the first judgement, and for each later one


class LiveUnit:
    """A loose cap only ever makes a signal larger, so that volts pass for millivolts. The scale
    therefore rises whenever the latest seconds are too small for EEG, and never falls."""

    def __init__(self, channels: Sequence[str], sfreq: float, tell: Callable[[str], None]) -> None:
        self._eeg = [at for at, name in enumerate(channels) if name not in not_eeg(channels)]
        self._sfreq, self._tell = sfreq, tell
        self._seen: list[Floats] = []
        self.scale: float | None = None  # the microvolts in one of the source's values

    def see(self, data: Floats) -> None:
        self._seen.append(data[self._eeg or slice(None)][:, ~np.isnan(data).all(axis=0)])
        seconds = _FIRST if self.scale is None else _LATEST
        if sum(each.shape[1] for each in self._seen) < seconds * self._sfreq:
            return
        size, self._seen = typical(amplitudes(np.hstack(self._seen), self._sfreq)), []
        scale, reading = likely_scale(size)
        if scale > (self.scale or 1):
            self._tell(f"the signal is too small for microvolts, so it is {reading} (see --unit)")
        self.scale = max(scale, self.scale or 1)
