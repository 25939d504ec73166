"""The EEG of one session: background, rhythms that imagery weakens, eyes and muscle."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from leanbci.records import Band, Floats, Window
from leanbci.simulation import confounds, head
from leanbci.simulation.confounds import Confound
from leanbci.simulation.subject import AREAS, AREAS_OF_CLASS, WEAKER_BAND, Run, Subject

# Root mean squares in µV: of the background on a typical channel, and of a rhythm at its peak.
_BACKGROUND, _MU, _BETA = 9.0, 7.0, 5.0
_ALPHA = {"open": 3.0, "moving": 3.0, "closed": 18.0}
_ALPHA_BAND = (8.5, 11.5)  # Hz
_AREA_SIZES = np.array([1, 1, 0.8, 0.55, 0.55, 1])  # of AREAS, then of the visual cortex
_SENSOR_NOISE = 0.12  # relative to the background
_EOG_NOISE = 2.0  # µV
_BLINKS_PER_SECOND = {"open": 0.15, "moving": 0.5, "closed": 0.0}
_GAZE = {"open": 8.0, "moving": 70.0, "closed": 4.0}  # µV on the EOG
_LAPSES = 0.03  # the share of trials in which the subject imagines nothing
_RAMP = 0.3  # s that the desynchronisation takes to set in, and to end


class Sitting:
    """A subject with the cap on. Its place, the contacts and the rhythms differ from day to day."""

    def __init__(
        self,
        subject: Subject,
        cap: head.Cap,
        sfreq: float,
        rng: np.random.Generator,
        confound: Confound = "none",
    ) -> None:
        self._confound = confound
        self._subject, self._sfreq, self._rng = subject, sfreq, rng
        slip = rng.normal(0, 0.02, 3)  # about 2 mm
        self._cap = replace(
            cap, active=head.unit(cap.active + slip), reference=head.unit(cap.reference + slip)
        )
        gains = head.cortical_gains(self._cap, subject.places, subject.moments)
        rhythms, background = np.split(gains, [len(AREAS) + 1], axis=1)
        contact = rng.lognormal(0, 0.04, (len(gains), 1))
        vigour = rng.lognormal(0, 0.06, rhythms.shape[1])
        hand_peak = abs(rhythms[:, AREAS_OF_CLASS["fists"]]).max(axis=0).mean()
        self._rhythm_gains = contact * vigour * _AREA_SIZES * rhythms / hand_peak
        # Mixing one noise a channel gives the covariance of all the dipoles at a part of the cost.
        covariance = background @ background.T
        covariance /= np.median(covariance.diagonal())
        covariance += _SENSOR_NOISE**2 * np.eye(len(gains))
        self._background_gains = _BACKGROUND * contact * np.linalg.cholesky(covariance)

    def record(self, run: Run) -> Floats:
        """(channels, samples) in µV, with three EOG channels last if the cap has them."""
        n_channels, n_samples = len(self._cap.names), run.n_samples
        gains = np.zeros((n_channels + 3, n_channels + len(AREAS) + 4), dtype=np.float32)
        gains[:n_channels, :-3] = np.hstack([self._background_gains, self._rhythm_gains])
        gains[:, -3:] = head.eye_gains(self._cap)
        sources = [
            self._noise(n_channels, n_samples, (0.5, self._sfreq / 2), slope=1),
            self._motor_rhythms(run),
            _ALPHA[run.eyes] * self._rhythm(1, n_samples, _ALPHA_BAND),
            self._eyes(run),
        ]
        data = gains @ np.vstack(sources, dtype=np.float32)
        for cue in run.cues[run.artefact]:
            self._add_muscle(data[:n_channels], cue)
        if self._confound == "screen":
            data[:n_channels] += self._seen_target(run)
        if self._confound == "muscles":
            data[:n_channels] += self._tension(run)
        if not self._cap.has_eog:
            return data[:n_channels]
        data[n_channels:] += self._rng.normal(0, _EOG_NOISE, (3, n_samples))
        return data

    def ingredients(self, run: Run) -> tuple[Floats, Floats]:
        """For a signal that is made as it goes: all but the motor rhythms, (channels, samples) in
        µV, and those rhythms at rest, (the two bands, areas, samples)."""
        n_channels, n_samples = len(self._cap.names), run.n_samples
        background = self._noise(n_channels, n_samples, (0.5, self._sfreq / 2), slope=1)
        alpha = _ALPHA[run.eyes] * self._rhythm(1, n_samples, _ALPHA_BAND)
        eyes = head.eye_gains(self._cap)[:n_channels] @ self._eyes(run)
        rest = self._background_gains @ background + self._rhythm_gains[:, -1:] @ alpha + eyes
        bands = self._subject.band, self._subject.other_band
        return rest, np.array([_size(b) * self._rhythm(len(AREAS), n_samples, b) for b in bands])

    def from_motor_areas(self, rhythms: Floats, engagement: Floats, slow: Floats) -> Floats:
        """(channels, samples) in µV, from those rhythms and from two (areas, samples)."""
        losses = self._subject.strength * np.array([engagement, WEAKER_BAND * engagement])
        weakened = rhythms * np.sqrt(1 - np.minimum(losses, 0.95))
        return self._rhythm_gains[:, : len(AREAS)] @ (weakened.sum(axis=0) + slow)

    def _noise(self, count: int, n_samples: int, band: Band, slope: float = 0) -> Floats:
        """(count, samples) of unit variance, whose power falls as 1/f^slope within `band`."""
        from scipy.fft import irfft, next_fast_len, rfftfreq

        length = next_fast_len(max(n_samples, round(30 * self._sfreq)), real=True)
        frequencies = rfftfreq(length, 1 / self._sfreq)
        first, last = np.searchsorted(frequencies, band)
        weights = frequencies[first:last] ** (-slope / 2)
        weights *= length / (2 * np.linalg.norm(weights))
        draws = self._rng.standard_normal((count, 2 * (last - first)), dtype=np.float32)
        spectrum = np.zeros((count, len(frequencies)), dtype=np.complex64)
        spectrum[:, first:last] = draws.view(np.complex64) * weights.astype(np.float32)
        return irfft(spectrum, length)[:, :n_samples]

    def _rhythm(self, count: int, n_samples: int, band: Band) -> Floats:
        """Narrow-band noise that waxes and wanes over seconds."""
        envelope = np.exp(0.15 * self._noise(count, n_samples, (0.01, 0.2)))
        return envelope * self._noise(count, n_samples, band)

    def _motor_rhythms(self, run: Run) -> Floats:
        subject, engagement = self._subject, self._engagement(run)
        total = np.zeros_like(engagement)
        for band, share in ((subject.band, 1.0), (subject.other_band, WEAKER_BAND)):
            power = 1 - np.minimum(share * subject.strength * engagement, 0.95)
            if self._confound == "before_cue":
                power[:2] *= self._opposite_loss(run, confounds.ANTICIPATION)
            total += _size(band) * np.sqrt(power) * self._rhythm(len(AREAS), run.n_samples, band)
        if self._confound == "drift":
            total *= confounds.DRIFT ** (np.linspace(*run.progress, run.n_samples) - 0.5)
        return total

    def _engagement(self, run: Run) -> Floats:
        """(areas, samples): 0 at rest, and about 1 while an area's movement is imagined."""
        start, end = self._subject.window
        times = np.arange(round((end + _RAMP) * self._sfreq)) / self._sfreq
        course = np.clip(np.minimum(times - start, end - times) / _RAMP + 0.5, 0, 1)
        engagement = np.zeros((len(AREAS), run.n_samples), dtype=np.float32)
        for cue, label in zip(run.cues, run.labels, strict=True):
            effort = self._rng.uniform(0.85, 1.15)
            if self._rng.random() <= _LAPSES:
                effort = 0.0
            areas = AREAS_OF_CLASS[confounds.imagined(label, self._confound)]
            engagement[areas, cue : cue + len(course)] = effort * course
        return engagement

    def _eyes(self, run: Run) -> Floats:
        """(3, samples): the gaze wanders, and a blink rolls the eyes up and back."""
        eyes = _GAZE[run.eyes] * self._noise(3, run.n_samples, (0.1, 3.0), slope=1)
        blink = np.outer([0, -0.2, 1], np.hanning(round(0.3 * self._sfreq)) ** 2)
        count = self._rng.poisson(_BLINKS_PER_SECOND[run.eyes] * run.n_samples / self._sfreq)
        for onset in self._rng.integers(run.n_samples - blink.shape[1], size=count):
            eyes[:, onset : onset + blink.shape[1]] += self._rng.uniform(120, 220) * blink
        if self._confound == "eyes":
            eyes[0] += confounds.GAZE * confounds.sides(run, confounds.TRIAL, self._sfreq)
        return eyes

    def _opposite_loss(self, run: Run, window: Window) -> Floats:
        """(left and right hemisphere, samples): the power left opposite each trial's side."""
        side = confounds.sides(run, window, self._sfreq)
        return 1 - confounds.DEPTH * np.maximum([side, -side], 0)

    def _seen_target(self, run: Run) -> Floats:
        """(channels, samples): alpha that a target at one side weakens over the other."""
        places = head.directions(confounds.VISUAL_AREAS)
        gains = head.cortical_gains(self._cap, places, places)
        alpha = self._rhythm(2, run.n_samples, _ALPHA_BAND)
        alpha *= np.sqrt(self._opposite_loss(run, confounds.TRIAL))
        return confounds.VISUAL_ALPHA * gains / abs(gains).max() @ alpha

    def _tension(self, run: Run) -> Floats:
        """(channels, samples): broad-band noise from the temple on each trial's own side."""
        side = confounds.sides(run, confounds.TRIAL, self._sfreq)
        noise = self._noise(2, run.n_samples, (15.0, self._sfreq / 2))
        temples = head.directions(["T7", "T8"])
        nearness = np.exp(4 * (self._cap.active @ temples.T - 1))
        return confounds.MUSCLE * nearness @ (noise * np.maximum([-side, side], 0))

    def _add_muscle(self, eeg: Floats, cue: int) -> None:
        """A broad-band burst during the imagery, strongest on one side, and a cable's sway."""
        onset = cue + round(self._rng.uniform(0.3, 1.2) * self._sfreq)
        length = round(self._rng.uniform(1.5, 2.5) * self._sfreq)
        side = head.unit(np.array([self._rng.choice([-1, 1]), self._rng.normal(0, 0.5), 0.3]))
        nearness = np.exp(self._cap.active @ side - 1)[:, None]
        burst = 50 * self._noise(len(eeg), length, (6.0, self._sfreq / 2))
        sway = self._rng.normal(0, 50)
        eeg[:, onset : onset + length] += nearness * np.hanning(length) * (burst + sway)


def _size(band: Band) -> float:
    return _MU if band[0] < 13 else _BETA


def joined(pieces: Sequence[Floats], gap: int) -> tuple[Floats, list[int]]:
    """Runs end to end with `gap` NaN between them, and the sample at which each one starts."""
    starts = np.cumsum([0] + [piece.shape[1] + gap for piece in pieces]).tolist()
    data = np.full((len(pieces[0]), starts.pop() - gap), np.nan, dtype=np.float32)
    for start, piece in zip(starts, pieces, strict=True):
        data[:, start : start + piece.shape[1]] = piece
    return data, starts
