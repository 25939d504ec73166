"""Files built from the datasets' descriptions alone, with an impulse at every cue."""

import numpy as np
from scipy.io import savemat

from leanbci.simulation.writers import Mark, write_edf, write_gdf

IMPULSE = 500.0
NUMBERS = [2, 1, 1, 2]
STARTS = np.array([1000, 3600, 6200, 8800])  # 0-based, at 250 Hz
LENGTH = 11_500


def noise(n_channels, n_samples, seed=0):
    return np.random.default_rng(seed).normal(0, 5, (n_channels, n_samples))


def signals(n_channels, cues, n_samples=LENGTH):
    data = noise(n_channels, n_samples)
    data[0, cues] = IMPULSE
    return data


def cell(data, starts=(), numbers=NUMBERS, fs=250):
    n = len(starts)
    return {
        "X": data.T,
        "trial": np.array(starts, dtype=np.int32).reshape(-1, 1) + 1,
        "y": np.array(numbers[:n], dtype=np.uint8).reshape(-1, 1),
        "fs": np.uint8(fs),
        "artifacts": np.zeros((n, 1), dtype=np.uint8),
    }


def save_cells(path, cells):
    savemat(path, {"data": np.array([cells], dtype=object)})


def save_labels(path, numbers=NUMBERS):
    path.parent.mkdir(exist_ok=True)
    savemat(path, {"classlabel": np.array(numbers, dtype=np.uint8)[:, None]})


def save_gdf(path, n_channels, delay, codes, extra=(), data=None):
    marks = [Mark(start, 768) for start in STARTS]
    marks += [Mark(start + delay, code) for start, code in zip(STARTS, codes, strict=True)]
    data = signals(n_channels, STARTS + delay) if data is None else data
    write_gdf(path, data, 250, ["EEG"] * n_channels, [*marks, *extra])


def bnci_2a(folder):
    for half in "TE":
        run = cell(signals(25, STARTS + 500), STARTS)
        save_cells(folder / f"A01{half}.mat", [cell(noise(25, 2000)), run])


def gdf_2a(folder):
    save_gdf(folder / "A01T.gdf", 25, 500, [770, 769, 769, 770])
    save_gdf(folder / "A01E.gdf", 25, 500, [783] * 4)
    save_labels(folder / "A01E.mat")


def bnci_2b(folder):
    session = cell(signals(6, STARTS + 750), STARTS)
    save_cells(folder / "B01T.mat", [session] * 3)
    save_cells(folder / "B01E.mat", [session] * 2)


def gdf_2b(folder):
    for stem in ("B0101T", "B0102T", "B0103T"):
        save_gdf(folder / f"{stem}.gdf", 6, 750, [770, 769, 769, 770])
    for stem in ("B0104E", "B0105E"):
        save_gdf(folder / f"{stem}.gdf", 6, 750, [783] * 4)
        save_labels(folder / f"{stem}.mat")


def gdf_3a(folder):
    save_gdf(folder / "k3b.gdf", 60, 750, [770, 783, 769, 783])
    (folder / "true_label_k3.txt").write_text("2\n1\n1\n2")


def mat_3a(folder):
    header = {
        "SampleRate": 250,
        "TRIG": STARTS + 1,
        "Classlabel": [2, np.nan, 1, np.nan],
        "ArtifactSelection": [0, 0, 1, 0],
    }
    savemat(folder / "k3b.mat", {"s": signals(60, STARTS + 750).T, "HDR": header})
    (folder / "true_label_k3.txt").write_text("2\n1\n1\n2")


def mat_4a(folder, fs=100):
    cues = np.array([3, 9, 15, 21]) * fs
    content = {
        "cnt": (10 * signals(3, cues, 26 * fs)).T.astype(np.int16),
        "mrk": {"pos": cues + 1, "y": [2, np.nan, 1, np.nan]},
        "nfo": {
            "fs": fs,
            "clab": np.array(["C3", "CFC1", "I1"], dtype=object),
            "xpos": [-0.2, -0.05, 0.0],
            "ypos": [0.0, 0.05, -0.5],
        },
    }
    savemat(folder / "data_set_IVa_aa.mat", content)
    savemat(folder / "true_labels_aa.mat", {"true_y": NUMBERS, "test_idx": [2, 4]})


def edf_run(folder, run=4, seconds=28.0):
    cues = np.array([4, 10, 16, 22]) * 160
    marks = [Mark(cue, f"T{n}", 160) for cue, n in zip(cues, NUMBERS, strict=True)]
    data = signals(64, cues, round(seconds * 160))
    labels = ["Fc5.", "C3..", *(f"X{n}" for n in range(62))]
    write_edf(folder / f"S001R{run:02}.edf", data, 160, labels, [Mark(0, "T0"), *marks])
