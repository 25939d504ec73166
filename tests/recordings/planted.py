"""Small recordings with a known answer, and writers that share no code with the readers."""

import struct
from dataclasses import dataclass, replace

import numpy as np

CHANNELS = ("C3", "Cz", "C4", "Pz")
SPACING = 5.0  # s between cues


@dataclass(frozen=True)
class Planted:
    data: np.ndarray  # (channels, samples) in µV
    sfreq: float
    channels: tuple
    onsets: np.ndarray  # s
    labels: list

    @property
    def samples(self):
        return np.round(self.onsets * self.sfreq).astype(int)

    def pick(self, *names):
        rows = [self.channels.index(name) for name in names]
        return replace(self, data=self.data[rows], channels=names)

    def named(self, **names):
        return replace(self, labels=[names[label] for label in self.labels])

    def raw(self):
        import mne

        info = mne.create_info(list(self.channels), self.sfreq, "eeg")
        raw = mne.io.RawArray(self.data * 1e-6, info, verbose="error")
        return raw.set_annotations(mne.Annotations(self.onsets, 0, self.labels))

    def fif(self, path):
        self.raw().save(path, verbose="error")
        return path

    def csv(self, path, scale=1.0):
        markers = np.full(self.data.shape[1], "0", dtype=object)
        markers[self.samples] = self.labels
        rows = (
            f"{at / self.sfreq:.6f},{','.join(f'{value:.8g}' for value in values)},{marker}"
            for at, (values, marker) in enumerate(zip((self.data.T * scale).tolist(), markers))  # noqa: B905
        )
        path.write_text("\n".join([f"time,{','.join(self.channels)},marker", *rows, ""]))
        return path

    def epochs(self):
        """(trials, channels, samples) from the cue to 4 s."""
        return np.stack([self.data[:, at : at + round(4 * self.sfreq)] for at in self.samples])

    def npz(self, path, **changes):
        arrays = {"X": self.epochs(), "y": self.labels, "sfreq": self.sfreq, "tmin": 0.0}
        arrays |= {"ch_names": self.channels, **changes}
        np.savez(path, **{key: value for key, value in arrays.items() if value is not None})
        return path


def planted(seed=0, n_trials=24, sfreq=100.0, depth=0.7, labels=None, channels=CHANNELS):
    """Imagining a hand weakens 12 Hz over the other hemisphere by `depth`, 0.5 to 3.5 s on."""
    generator = np.random.default_rng(seed)
    labels = labels or generator.permutation(["left", "right"] * (n_trials // 2)).tolist()
    onsets = 3 + SPACING * np.arange(len(labels))
    times = np.arange(round((onsets[-1] + SPACING) * sfreq)) / sfreq
    data = generator.normal(0, 5 * (sfreq / 100) ** 0.5, (len(channels), len(times)))
    for channel, label in (("C4", "left"), ("C3", "right")):
        size = np.full(len(times), 10.0)
        for onset in onsets[np.array(labels) == label]:
            size[(times > onset + 0.5) & (times < onset + 3.5)] *= 1 - depth
        data[channels.index(channel)] += size * np.sin(2 * np.pi * 12 * times + generator.random())
    return Planted(data, sfreq, tuple(channels), onsets, list(labels))


def write_xdf(path, streams):
    """Each stream is (name, type, rate, stamps, values, XML of its description)."""

    def chunk(tag, content):
        return b"\x04" + struct.pack("<IH", len(content) + 2, tag) + content

    parts = [b"XDF:", chunk(1, b"<info><version>1.0</version></info>")]
    for number, (name, kind, rate, stamps, values, description) in enumerate(streams, 1):
        key, is_text = struct.pack("<I", number), not isinstance(values, np.ndarray)
        header = (
            f"<info><name>{name}</name><type>{kind}</type><nominal_srate>{rate}</nominal_srate>"
            f"<channel_count>{1 if is_text else values.shape[1]}</channel_count>"
            f"<channel_format>{'string' if is_text else 'float32'}</channel_format>"
            f"<desc>{description}</desc></info>"
        )
        parts.append(chunk(2, key + header.encode()))
        samples = [
            b"\x08"
            + struct.pack("<d", stamp)
            + (
                b"\x01" + bytes([len(row)]) + row.encode()
                if is_text
                else row.astype("<f4").tobytes()
            )
            for stamp, row in zip(stamps, values, strict=True)
        ]
        for first in range(0, len(samples), 500):
            piece = samples[first : first + 500]
            parts.append(chunk(3, key + b"\x04" + struct.pack("<I", len(piece)) + b"".join(piece)))
        parts.append(chunk(6, key + b"<info><sample_count>0</sample_count></info>"))
    path.write_bytes(b"".join(parts))
    return path


def write_brainvision(path, recording, codes):
    """`path` is the .vhdr; `codes` maps each label to a stimulus number."""
    recording.data.T.astype("<f4").tofile(path.with_suffix(".eeg"))
    channels = "".join(f"Ch{at}={name},,1,µV\n" for at, name in enumerate(recording.channels, 1))
    common = f"[Common Infos]\nCodepage=UTF-8\nDataFile={path.stem}.eeg\n"
    path.write_text(
        f"Brain Vision Data Exchange Header File Version 1.0\n{common}MarkerFile={path.stem}.vmrk\n"
        f"DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels={len(recording.data)}\n"
        f"SamplingInterval={1e6 / recording.sfreq:g}\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n"
        f"[Channel Infos]\n{channels}",
        encoding="utf-8",
    )
    marks = "".join(
        f"Mk{at}=Stimulus,S{codes[label]:3d},{sample + 1},1,0\n"
        for at, (sample, label) in enumerate(
            zip(recording.samples, recording.labels, strict=True), 1
        )
    )
    path.with_suffix(".vmrk").write_text(
        f"Brain Vision Data Exchange Marker File, Version 1.0\n{common}[Marker Infos]\n{marks}"
    )
    return path
