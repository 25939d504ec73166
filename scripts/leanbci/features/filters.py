"""The causal Butterworth band-pass, as one matrix product per block of samples.

It gives SciPy's `sosfilt` output several times faster, and spares every job the second that
importing `scipy.signal` takes. The filter is kept as a sum of first-order modes,

    y[n] = gain * x[n] + sum_i residue_i * s_i[n],    s_i[n + 1] = pole_i * s_i[n] + x[n],

so the effect of a whole block on the output and on the state has a closed form.
"""

from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from leanbci.errors import InputError
from leanbci.records import Band, Floats

ORDER = 5  # thesis 2.7.1
_BLOCK = 32  # samples; longer blocks cost more products, shorter ones more state updates
_Complex: TypeAlias = NDArray[np.complex128]


class _BlockResponse(NamedTuple):
    input_to_output: Floats  # (block, block)
    state_to_output: Floats  # (2 * modes, block); real and imaginary parts alternate
    input_to_state: Floats  # (block, 2 * modes)
    poles: _Complex  # (modes,)


class BandPass:
    """A band-pass that keeps its state, so a signal may arrive in chunks of any size.

    It starts as if the first sample had always been there: an electrode's offset does not ring.
    """

    def __init__(self, band: Band, sfreq: float) -> None:
        self._response = _block_response(float(band[0]), float(band[1]), float(sfreq))
        self._state: _Complex | None = None
        self._offset: Floats | None = None

    def __call__(self, chunk: Floats) -> Floats:
        """Filter the next (..., samples) along the last axis."""
        if chunk.size == 0:
            return np.zeros(chunk.shape)
        if self._offset is None:
            self._offset = chunk[..., :1].astype(np.float64)
        signals = (chunk - self._offset).reshape(-1, chunk.shape[-1])
        if self._state is None:
            self._state = np.zeros((len(signals), len(self._response.poles)), np.complex128)
        whole = signals.shape[1] // _BLOCK * _BLOCK
        parts = []
        for piece, length in ((signals[:, :whole], _BLOCK), (signals[:, whole:], None)):
            if piece.size:
                blocks = piece.reshape(len(signals), -1, length or piece.shape[1])
                output, self._state = _filter_blocks(blocks, self._state, self._response)
                parts.append(output)
        return (parts[0] if len(parts) == 1 else np.hstack(parts)).reshape(chunk.shape)


def band_pass(data: Floats, band: Band, sfreq: float) -> Floats:
    """Filter (..., samples) along the last axis."""
    return BandPass(band, sfreq)(data)


def _filter_blocks(
    blocks: Floats, state: _Complex, response: _BlockResponse
) -> tuple[Floats, _Complex]:
    """(signals, blocks, length) and the state before -> (signals, samples) and the state after."""
    n_signals, n_blocks, length = blocks.shape
    rows = blocks.reshape(-1, length)
    drive = (rows @ response.input_to_state[-length:]).view(np.complex128)
    drive = drive.reshape(n_signals, n_blocks, -1)
    decay = response.poles**length
    states = np.empty_like(drive)
    for block in range(n_blocks):
        states[:, block] = state
        state = state * decay + drive[:, block]
    output = rows @ response.input_to_output[:length, :length]
    output += states.view(np.float64).reshape(len(rows), -1) @ response.state_to_output[:, :length]
    return output.reshape(n_signals, -1), state


@lru_cache(maxsize=512)
def _block_response(low: float, high: float, sfreq: float) -> _BlockResponse:
    gain, poles, residues = _butterworth_modes(low, high, sfreq)
    powers = poles ** np.arange(_BLOCK)[:, None]  # (block, modes)
    impulse = np.concatenate([[gain], (powers @ residues).real[:-1]])
    lags = np.arange(_BLOCK) - np.arange(_BLOCK)[:, None]
    return _BlockResponse(
        input_to_output=np.where(lags >= 0, impulse[lags], 0.0),
        state_to_output=np.conj(powers * residues).view(np.float64).T.copy(),
        input_to_state=powers[::-1].copy().view(np.float64),
        poles=poles,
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
