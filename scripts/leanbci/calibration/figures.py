"""What a researcher looks at first: ERD/ERS maps, spectra by class, and the head's differences."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from numpy.lib.stride_tricks import sliding_window_view

from leanbci.calibration.checks.findings import Signals
from leanbci.evaluation.effects import signed_t
from leanbci.evaluation.erd import erd_maps
from leanbci.features.derivations import Derivation
from leanbci.features.local_powers import FRAME, frame_spectra, frame_starts
from leanbci.features.recipes import span_of
from leanbci.methods.model import Model
from leanbci.recordings.channels import find_channel
from leanbci.recordings.trials import Trials
from leanbci.records import Band, Floats, Window
from leanbci.report import style
from leanbci.report.blocks import Block, Plot
from leanbci.report.figures.erd import HOW_TO_READ, draw_maps
from leanbci.report.head import Cap, head_grid, head_map, label_at, title_at

_MOST_CHANNELS = 4
_USUAL_CHANNELS = ("C3", "Cz", "C4")
_HIGHEST = 46.0  # Hz that are drawn
_HEAD_BANDS: dict[str, Band] = {"mu": (8, 14), "beta": (16, 30), "above beta": (36, 46)}
_LARGEST_T, _LARGEST_CHANGE = 6, 60
_SPECTRA_GUIDE = (
    "The median power in the model's window. Imagery lowers a peak near 10 or 20 Hz. Curves that "
    "stay apart above 30 Hz point to muscles."
)
_HEAD_GUIDE = (
    "Seen from above, nose up; red is less power. Each electrode is sharpened against the others, "
    "and t values beyond about 4 are hardly chance. Imagining a hand is red over the opposite "
    "hand area, at C3 or C4. Colour at the rim is the eyes, muscles or the visual cortex."
)
_CONTRAST_GUIDE = (
    "The trials hold too little signal from before the cue for an ERD/ERS map, so each class is "
    "compared with the mean of all classes. Red is less power."
)


def signal_plots(cap: Signals, model: Model) -> Iterator[Block]:
    """`model` reads the cleaned electrodes of `cap`."""
    origin, trials = model.identity.origin, _derived(cap.trials, _shown(cap, model))
    maps = erd_maps(trials, channels=trials.channels)
    if maps.why_none:
        title, draw = "Power by time and frequency", partial(_draw_contrasts, trials)
        yield Plot("erd", title, _CONTRAST_GUIDE, origin, draw)
    else:
        yield Plot("erd", "ERD/ERS maps", HOW_TO_READ, origin, partial(draw_maps, maps, {}))
    draw = partial(_draw_spectra, trials, cap.window)
    yield Plot("spectra", "Spectra by class", _SPECTRA_GUIDE, origin, draw)
    title = "Where on the head the classes differ"
    yield Plot("difference", title, _HEAD_GUIDE, origin, partial(_draw_heads, cap))


def _shown(cap: Signals, model: Model) -> Derivation:
    """The model's channels; of many, the usual ones and that in which the classes differ most."""
    inputs = model.inputs
    if len(inputs.channels) <= _MOST_CHANNELS:
        return inputs
    by_effect = [cap.trials.channels[at] for at in np.argsort(-cap.rhythms.t.max(axis=0))]
    found = (find_channel(name, inputs.channels) for name in (*_USUAL_CHANNELS, *by_effect))
    rows = dict.fromkeys([*(at for at in found if at is not None), *range(_MOST_CHANNELS)])
    return inputs.subset(list(rows)[:_MOST_CHANNELS])


def _derived(trials: Trials, derivation: Derivation) -> Trials:
    data = np.stack([derivation.apply(trial, trials.channels) for trial in trials.data])
    return replace(trials, data=data, channels=derivation.channels)


def _draw_contrasts(trials: Trials) -> Figure:
    frequencies = np.arange(6, min(32, trials.sfreq / 2 - 1) + 1e-6, 1.0)
    spectra = np.concatenate([each for _, each in frame_spectra(trials, frequencies)])
    classes, power = trials.info.class_names(), (spectra**2).sum(axis=3)
    medians = np.array([np.median(power[trials.info.labels == name], axis=0) for name in classes])
    percent = 100 * (medians / np.maximum(medians.mean(axis=0), np.finfo(float).tiny) - 1)
    labels, count = ("Time (s from the cue)", "Frequency (Hz)"), len(trials.channels)
    figure, axes = style.panels(len(classes) * count, count, (2.3, 1.45), labels, share=True)
    times, limits = frame_starts(trials) + FRAME / 2, (-_LARGEST_CHANGE, _LARGEST_CHANGE)
    for ax, (row, column) in zip(axes, np.ndindex(len(classes), count), strict=True):
        look = {"cmap": style.DIVERGING, "vmin": limits[0], "vmax": limits[1]}
        style.heat_map(ax, times, frequencies, percent[row, ..., column].T, **look)
        ax.set_title(style.short(f"{classes[row]}, {trials.channels[column]}", 20))
    style.colour_bar(axes, style.DIVERGING, limits, "Against all classes (%)", extend="both")
    return figure


def welch(signals: Floats, sfreq: float, length: int) -> tuple[Floats, Floats]:
    """Hertz, and the power in µV²/Hz along the last axis. SciPy's takes a second to import."""
    pieces = sliding_window_view(signals, length, axis=-1)[..., :: length - length // 2, :]
    taper = np.hanning(length + 1)[:-1]
    spectra = np.fft.rfft((pieces - pieces.mean(axis=-1, keepdims=True)) * taper)
    power = 2 * (np.abs(spectra) ** 2).mean(axis=-2) / (sfreq * taper @ taper)
    return np.fft.rfftfreq(length, 1 / sfreq), power


def _draw_spectra(trials: Trials, window: Window) -> Figure:
    span = span_of(window, trials.tmin, trials.sfreq)
    signals = trials.data[..., max(span.start, 0) : span.stop]
    length = min(round(trials.sfreq), signals.shape[-1])
    frequencies, power = welch(signals, trials.sfreq, length)
    shown = (frequencies >= 4) & (frequencies <= _HIGHEST)
    labels = ("Frequency (Hz)", "Power (dB, µV²/Hz)")
    figure, axes = style.panels(len(trials.channels), _MOST_CHANNELS, (2.2, 1.8), labels, True)
    keys = {}
    for index, name in enumerate(trials.info.class_names()):
        median = np.median(power[trials.info.labels == name], axis=0)[:, shown]
        look = {"color": style.series(index)["color"], "linestyle": ("-", "--")[index % 2]}
        for ax, values in zip(axes, 10 * np.log10(median + np.finfo(float).tiny), strict=True):
            (keys[name],) = ax.plot(frequencies[shown], values, **look)
    for ax, channel in zip(axes, trials.channels, strict=True):
        ax.set_title(style.short(channel))
    style.legend(figure, keys)
    return figure


def _draw_heads(cap: Signals) -> Figure:
    """A row for each class against the rest; of two classes, the second is only the mirror."""
    names = cap.classes[:1] if len(cap.classes) == 2 else cap.classes
    bands, places = _band_logs(cap), Cap.named(cap.trials.channels)
    figure, ax, spots = head_grid([places] * len(names) * len(bands), len(bands), 1.9)
    limits = (-_LARGEST_T, _LARGEST_T)
    for at, (row, column) in zip(spots, np.ndindex(len(names), len(bands)), strict=True):
        title, logs = list(bands.items())[column]
        t = signed_t(logs, cap.y == row, cap.trends)
        head_map(ax, places, t, limits=limits, cmap=style.DIVERGING, at=at)
        if row == 0:
            title_at(ax, at, title)
        if column == 0:
            other = cap.classes[1] if len(names) == 1 else "the rest"
            label_at(ax, at, style.short(f"{names[row]} against {other}"))
    style.colour_bar([ax], style.DIVERGING, limits, "Difference in power (t)", extend="both")
    return figure


def _band_logs(cap: Signals) -> dict[str, Floats]:
    """Title -> log-powers (trials, channels), of the bands that the recording holds."""
    found = {}
    for name, (low, high) in _HEAD_BANDS.items():
        bands = cap.powers.bands[: cap.n_rhythms + cap.n_above]
        if inside := [at for at, band in enumerate(bands) if low <= band[0] and band[1] <= high]:
            found[f"{name}, {low:g}-{high:g} Hz"] = cap.logs[:, inside].mean(axis=1)
    return found
