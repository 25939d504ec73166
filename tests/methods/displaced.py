"""Simulated people on the 21 central electrodes, whose two hand areas lie where a test says."""

import numpy as np

from leanbci.recordings.trials import Identity, TrialInfo, Trials

ROWS, COLUMNS = ("FC", "C", "CP"), "531z246"
STRIP = tuple(row + column for row in ROWS for column in COLUMNS)
GRID = np.array([(row, column) for row in range(3) for column in range(7)])


def displaced(seed, areas, n_trials=60, depth=0.5):
    """A noisy rhythm lies under each electrode, and spreads to its neighbours. Imagining the right
    hand weakens that under `areas[0]` by `depth`, and the left hand that under `areas[1]`."""
    generator = np.random.default_rng(seed)
    labels = generator.permutation(["left", "right"] * (n_trials // 2))
    hertz = np.fft.rfftfreq(400, 1 / 100)
    shape = 0.4 + np.exp(-(((hertz - 11) / 2) ** 2))
    sources = np.fft.irfft(np.fft.rfft(generator.normal(0, 9, (n_trials, 21, 400))) * shape)
    sources *= np.exp(generator.normal(0, 0.1, (n_trials, 21, 1)))
    for label, area in zip(("right", "left"), areas, strict=True):
        sources[labels == label, STRIP.index(area)] *= 1 - depth
    spread = np.exp(-np.sum((GRID[:, None] - GRID) ** 2, axis=-1))
    data = spread @ sources + generator.normal(0, 1, sources.shape)
    info, who = TrialInfo.of(labels), Identity("planted", str(seed), "simulated")
    return Trials(data.astype(np.float32), 100.0, 0.0, STRIP, info, who)
