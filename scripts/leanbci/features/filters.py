"""The causal Butterworth band-pass, as one matrix product per block of samples.

It gives SciPy's `sosfilt` output several times faster, and spares every job the second that
importing `scipy.signal` takes. The filter is kept as a sum of first-order modes,

    y[n] = gain * x[n] + sum_i residue_i * s_i[n],    s_i[n + 1] = pole_i * s_i[n] + x[n],

so the effect of a whole block on the output and on the state has a closed form.
"""

from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from leanbci.errors import InputError
from leanbci.records import Band, Floats

ORDER = 5  # thesis 2.7.1
_BLOCK = 22  # samples; with the state's 10 rows, a product is 32 x 32, which BLAS likes
_Complex: TypeAlias = NDArray[np.complex128]


class BandPass:
    """A band-pass that keeps its state, so a signal may arrive in chunks of any size.

    It starts as if the first sample had always been there: an electrode's offset does not ring.
    """

    def __init__(self, band: Band, sfreq: float) -> None:
        self._design = float(band[0]), float(band[1]), float(sfreq)
        self._whole_block = _transition(*self._design, _BLOCK)
        self._state: Floats | float = 0.0
        self._offset: Floats | None = None

    def __call__(self, chunk: Floats) -> Floats:
        """Filter the next (..., samples). It is fastest on, and returns, `time_major` arrays."""
        if chunk.size == 0:
            return np.zeros(chunk.shape)
        n_samples, n_states = chunk.shape[-1], len(self._whole_block) - _BLOCK
        samples = chunk.reshape(-1, n_samples).T
        if self._offset is None:
            self._offset = samples[0].astype(np.float64)
        rows = np.empty((n_states + n_samples, samples.shape[1]))
        rows[:n_states] = self._state
        np.subtract(samples, self._offset, out=rows[n_states:])
        # [state, input] becomes [output, state] in place, which leaves the state before its block.
        whole, rest = divmod(n_samples, _BLOCK)
        for first in range(0, whole * _BLOCK, _BLOCK):
            block = rows[first : first + _BLOCK + n_states]
            block[:] = self._whole_block @ block
        if rest:
            rows[whole * _BLOCK :] = _transition(*self._design, rest) @ rows[whole * _BLOCK :]
        self._state = rows[n_samples:].copy()
        return rows[:n_samples].T.reshape(chunk.shape)


def band_pass(data: Floats, band: Band, sfreq: float) -> Floats:
    """Filter (..., samples) along the last axis."""
    return BandPass(band, sfreq)(data)


def time_major(data: Floats) -> Floats:
    """The same (..., samples) in double precision, with each moment's values together in memory."""
    return np.moveaxis(np.ascontiguousarray(np.moveaxis(data, -1, 0), dtype=np.float64), 0, -1)


@lru_cache(maxsize=4096)
def _transition(low: float, high: float, sfreq: float, length: int) -> Floats:
    """[state, `length` inputs] -> [outputs, next state]. A state is real, then imaginary parts."""
    gain, poles, residues = _butterworth_modes(low, high, sfreq)
    powers = poles ** np.arange(length)[:, None]  # (length, modes)
    impulse = np.concatenate([[gain], (powers @ residues).real[:-1]])
    lags = np.arange(length)[:, None] - np.arange(length)
    ringing, decay, drive = powers * residues, np.diag(poles**length), powers[::-1].T
    return np.block(
        [
            [ringing.real, -ringing.imag, np.where(lags >= 0, impulse[lags], 0.0)],
            [decay.real, -decay.imag, drive.real],
            [decay.imag, decay.real, drive.imag],
        ]
    )


def _butterworth_modes(low: float, high: float, sfreq: float) -> tuple[float, _Complex, _Complex]:
    """Gain, poles and residues by the bilinear transform; one mode stands for a conjugate pair."""
    if not 0 < low < high < sfreq / 2:
        cause = f"the band {low:g}-{high:g} Hz cannot be filtered at {sfreq:g} samples a second"
        raise InputError(cause, f"Give a rising band above 0 and below Nyquist, {sfreq / 2:g} Hz.")
    lower, upper = np.tan(np.pi * np.array([low, high]) / sfreq)
    prototype = -np.exp(1j * np.pi * np.arange(1 - ORDER, ORDER, 2) / (2 * ORDER))
    centre = prototype * (upper - lower) / 2
    spread = np.sqrt(centre**2 - lower * upper)
    analog = np.concatenate([centre + spread, centre - spread])
    poles = (1 + analog) / (1 - analog)
    gain = ((upper - lower) ** ORDER / np.prod(1 - analog)).real
    distances = poles[:, None] - poles + np.eye(len(poles))
    residues = gain * (poles**2 - 1) ** ORDER / distances.prod(axis=1)
    residues[poles.imag > 0] *= 2
    return gain, poles[poles.imag >= 0], residues[poles.imag >= 0]
