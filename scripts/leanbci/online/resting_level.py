"""What a decoder's output is when the person does nothing, judged as the outputs come."""

from collections import deque

import numpy as np

_MEMORY = 60.0  # s
_SETTLING = 5.0  # s of changes before anything is said
_REVISED_EVERY = 0.5  # s
_MEDIAN_CHANGE = 0.954  # between two independent values, in their standard deviations


class RestingLevel:
    """The level is the outputs' median. Their noise comes from the changes between windows that
    do not overlap, so imagery that is kept up for a while hardly adds to it."""

    def __init__(self, length: float, step: float) -> None:
        """Each output spans `length` seconds, and they are `step` seconds apart."""
        self._lag, self._period = max(round((length + 0.3) / step), 1), round(_REVISED_EVERY / step)
        self._fewest = self._lag + round(_SETTLING / step)
        self._outputs: deque[float] = deque(maxlen=max(round(_MEMORY / step), self._fewest))
        self._count, self._level, self._noise = 0, 0.0, np.inf

    def deviation(self, output: float) -> float:
        """How far the next output lies from the level, in standard deviations; 0 at first."""
        self._outputs.append(output)
        self._count += 1
        if self._count >= self._fewest and self._count % max(self._period, 1) == 0:
            values = np.array(self._outputs)
            changes = np.abs(values[self._lag :] - values[: -self._lag])
            self._level = float(np.median(values))
            self._noise = float(np.median(changes)) / _MEDIAN_CHANGE or np.inf
        return (output - self._level) / self._noise
