"""Slow potentials averaged after shifting each trial to fit its class (Jylänki 2006, 3.3)."""

from dataclasses import dataclass

import numpy as np

from leanbci.evaluation.base import Outcome, Score, SignalProtocol
from leanbci.evaluation.splits import Split
from leanbci.features.extraction import fits, outside_error
from leanbci.features.recipes import span_of
from leanbci.methods.base import encode_labels
from leanbci.methods.model import Model
from leanbci.options import require
from leanbci.recordings.channels import channel_indices
from leanbci.recordings.trials import Trials
from leanbci.records import Floats, Ints, Window
from leanbci.systems.helsinki.envelopes import band_courses

_BAND = (1.0, 3.0)
_ITERATIONS = 20


@dataclass(frozen=True)
class MatchedAverages(SignalProtocol):
    """Matching by class separates the classes even in noise, so it is also run on shuffled ones."""

    channels: tuple[str, ...] = ("C3", "C4")
    window: Window = (0.2, 1.4)
    largest_shift: float = 0.2  # s
    shuffles: int = 19  # enough for a p-value of 0.05

    def __post_init__(self) -> None:
        require(len(self.channels) > 0, "channels", self.channels, "at least one")
        require(self.window[1] - self.window[0] >= 0.1, "window", self.window, "0.1 s or longer")
        require(0 <= self.largest_shift <= 1, "largest_shift", self.largest_shift, "0 to 1 s")
        require(1 <= self.shuffles <= 10_000, "shuffles", self.shuffles, "1 to 10000")

    def run(self, model: Model, trials: Trials, seed: int) -> Outcome:
        train = trials.take(Split.of(model).train_rows(trials.info))
        _, y = encode_labels(train.info.labels, two_only=True)
        signals, margin = self._slow_potentials(train)
        at_cue = signals[..., margin : signals.shape[-1] - margin]
        matched = match(signals, y, margin)
        generator = np.random.default_rng(seed)
        shuffled = (generator.permutation(y) for _ in range(self.shuffles))
        chance = np.array([separation(match(signals, each, margin), each) for each in shuffled])
        after = separation(matched, y)
        scores = (
            Score("separation_at_cue", separation(at_cue, y), len(y)),
            Score("separation_matched", after, len(y), optimistic=True),
            Score("separation_shuffled", float(chance.mean()), len(y)),
            Score("p_value", (1 + int((chance >= after).sum())) / (1 + self.shuffles), len(y)),
        )
        details = {
            "times": self.window[0] + np.arange(matched.shape[-1]) / trials.sfreq,
            "channels": self.channels,
            "at_cue": _moments(at_cue, y),
            "matched": _moments(matched, y),
        }
        return Outcome(scores, details)

    def _slow_potentials(self, trials: Trials) -> tuple[Floats, int]:
        """(trials, channels, samples) of the window and of a margin to either side of it."""
        margin = int(self.largest_shift * trials.sfreq + 1e-9)
        edges = span_of(self.window, 0.0, trials.sfreq)
        wide = (edges.start - margin) / trials.sfreq, (edges.stop + margin) / trials.sfreq
        if not fits(wide, trials):
            raise outside_error(wide, trials)
        signals = trials.data[:, channel_indices(self.channels, trials.channels)]
        slow = band_courses(signals, [_BAND], trials.sfreq)[0]
        return slow[..., span_of(wide, trials.tmin, trials.sfreq)], margin


def match(signals: Floats, y: Ints, margin: int) -> Floats:
    """(trials, channels, samples) -> each trial shifted, and without the margins."""
    matched = np.empty((*signals.shape[:2], signals.shape[2] - 2 * margin))
    for label in np.unique(y):
        matched[y == label] = _match_class(signals[y == label], margin)
    return matched


def separation(signals: Floats, y: Ints) -> float:
    """The root mean square difference of the class averages, in standard deviations within one."""
    (first, second), deviations = _moments(signals, y)
    return float(np.sqrt(((first - second) ** 2).mean() / ((deviations**2).mean() or 1)))


def _match_class(signals: Floats, margin: int) -> Floats:
    total = signals.shape[-1]
    windows = np.lib.stride_tricks.sliding_window_view(signals, total - 2 * margin, axis=-1)
    spectra, rows = np.fft.rfft(signals), np.arange(len(signals))
    starts = np.full(len(signals), margin)
    for _ in range(_ITERATIONS):
        average = np.fft.rfft(windows[rows, :, starts].mean(axis=0), total)
        correlations = np.fft.irfft((spectra * average.conj()).sum(axis=1), total)
        before, starts = starts, correlations[:, : 2 * margin + 1].argmax(axis=1)
        if (starts == before).all():
            break
    return windows[rows, :, starts]


def _moments(signals: Floats, y: Ints) -> Floats:
    """(mean and standard deviation, classes, channels, samples)."""
    groups = [signals[y == label] for label in (0, 1)]
    return np.array([[each.mean(axis=0) for each in groups], [each.std(axis=0) for each in groups]])
