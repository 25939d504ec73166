"""Each frequency's, time's and channel's share in what `auto` has learnt, for people to read."""

from typing import Any

import numpy as np

from leanbci.features.spectra import Spectra
from leanbci.methods.auto.framing import RESOLUTION
from leanbci.methods.auto.hand_rule import HandRule
from leanbci.methods.auto.regions import Regions, averaging
from leanbci.records import Floats, Ints


def learnt_shares(margins: Floats, regions: Regions, rotations: Floats) -> Floats:
    """(frequencies, frames, channels), from each feature's part in the classes' distance."""
    shares = regions.by_channel(margins, rotations)
    by_frame = np.einsum("bwc,wt->btc", shares, _spreading(regions.windows))
    return np.einsum("btc,bf->ftc", by_frame, _spreading(regions.bands))


def rule_shares(rule: HandRule, shape: tuple[int, ...]) -> Floats:
    """(frequencies, frames, channels), summing to 1."""
    by_frequency, by_channel = np.zeros(shape[0]), np.zeros(shape[2])
    for (start, stop), weight in zip(rule.areas.spans.tolist(), rule.weights, strict=True):
        by_frequency[start:stop] += weight / (stop - start)
    by_channel[rule.areas.channels] = np.abs(rule.areas.contrast) / 2
    return np.outer(by_frequency, by_channel)[:, None].repeat(shape[1], axis=1) / shape[1]


def explanation(shares: Floats, recipe: Spectra) -> tuple[dict[str, Any], dict[str, Any]]:
    """A decoder's `choices` and `evidence`."""
    shares = shares / (shares.sum() or 1)
    spread = shares.sum(axis=2)
    low, high = (recipe.frequencies[index] for index in _around_peak(spread.sum(axis=1)))
    first, last = (recipe.windows[index] for index in _around_peak(spread.sum(axis=0)))
    choices = {
        "strongest_band": (low - RESOLUTION / 2, high + RESOLUTION / 2),
        "strongest_window": (first[0], last[1]),
    }
    evidence = {
        "region_shares": spread,  # (frequencies, frames)
        "channel_shares": shares.sum(axis=(0, 1)),
        "frequencies": np.array(recipe.frequencies),
        "times": np.mean(recipe.windows, axis=1),
    }
    return choices, evidence


def _spreading(spans: Ints) -> Floats:
    """(runs, items): shares each run out among its items, with no ridge where runs overlap."""
    weights = averaging(spans) / averaging(spans).sum(axis=0)
    return weights / weights.sum(axis=1, keepdims=True)


def _around_peak(values: Floats) -> tuple[int, int]:
    """The first and last index of the stretch that stays above half the peak."""
    peak, low = int(values.argmax()), np.flatnonzero(values < values.max() / 2).tolist()
    before, after = [n for n in low if n < peak], [n for n in low if n > peak]
    return max(before, default=-1) + 1, min(after, default=len(values)) - 1
