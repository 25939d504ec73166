"""What the header of an EDF, BDF or GDF file says, and MNE does not pass on."""

import struct
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from leanbci.errors import InputError
from leanbci.recordings.units import microvolts_per
from leanbci.records import Bools, Floats, Ints

SUFFIXES = (".edf", ".bdf", ".gdf")
_GDF_BYTES = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 8, 8: 8, 16: 4, 17: 8}  # by type of sample
_GDF_UNITS = {4275: "uV", 4274: "mV"}  # by code, from version 2
# The units that MNE turns into volts; it leaves any other as stored. tests/ holds it to this.
_SCALED = {b"uV": 1e-6, b"\xb5V": 1e-6, b"\x83\xcaV": 1e-6, b"mV": 1e-3}


class Header(NamedTuple):
    """Arrays have an entry for each of the file's channels."""

    size: int  # bytes before the first record
    n_records: int  # negative if the recorder never filled it in
    samples: Ints  # in a record
    sample_bytes: int
    is_signal: Bools  # and not annotations
    units: list[str]
    gains: Floats  # that MNE has applied to the stored numbers
    record_seconds: float = 0.0  # only of an EDF+ that may have pauses

    @classmethod
    def of(cls, path: Path) -> Self:
        head = _bytes_at(path, 0, 256)
        return cls._of_gdf(path, head) if head.startswith(b"GDF") else cls._of_edf(path, head)

    @classmethod
    def _of_edf(cls, path: Path, head: bytes) -> Self:
        count = int(_text(head[252:256]))
        labels, samples = (
            list(map(_text, _column(path, count, *at))) for at in ((0, 16), (216, 8))
        )
        units = _column(path, count, 96, 8)
        return cls(
            size=int(_text(head[184:192])),
            n_records=int(_text(head[236:244])),
            samples=np.array(samples, dtype=int),
            sample_bytes=3 if path.suffix.lower() == ".bdf" else 2,
            is_signal=~np.isin(labels, ["EDF Annotations", "BDF Annotations"]),
            units=list(map(_text, units)),
            gains=np.array([_SCALED.get(unit.strip(), 1.0) for unit in units]),
            record_seconds=float(_text(head[244:252])) if head[195:197] == b"+D" else 0.0,
        )

    @classmethod
    def _of_gdf(cls, path: Path, head: bytes) -> Self:
        if float(head[4:8]) < 1.9:
            size, n_records, count = struct.unpack_from("<q44xq8xI", head, 184)
            units = list(map(_text, _column(path, count, 96, 8)))
            gains = [1e-6 if unit.startswith("uV") else 1.0 for unit in units]
        else:
            blocks, n_records, count = struct.unpack_from("<H50xq8xH", head, 184)
            codes = (int.from_bytes(each, "little") for each in _column(path, count, 102, 2))
            size, units = 256 * blocks, [_GDF_UNITS.get(code, "") for code in codes]
            gains = [_SCALED.get(unit.encode(), 1.0) for unit in units]
        samples, types = (
            np.frombuffer(b"".join(_column(path, count, at, 4)), "<i4") for at in (216, 220)
        )
        signals, width = np.ones(count, dtype=bool), _GDF_BYTES[types[0]]
        return cls(size, n_records, samples.astype(int), width, signals, units, np.array(gains))

    @property
    def has_mixed_rates(self) -> bool:
        return len(set(self.samples[self.is_signal])) > 1

    def is_cut_short(self, path: Path) -> bool:
        whole = self.size + self.n_records * int(self.samples.sum()) * self.sample_bytes
        return path.stat().st_size < whole

    def scales(self) -> tuple[Floats, Floats]:
        """For each signal, from MNE's values to the stored numbers and to microvolts."""
        unscaled = [microvolts_per(unit.replace("Â", "")) or 1 for unit in self.units]
        to_microvolts = np.where(self.gains == 1, unscaled, 1e6)
        return 1 / self.gains[self.is_signal], to_microvolts[self.is_signal]

    def check_no_pauses(self, path: Path, sfreq: float) -> None:
        """MNE joins the records of a discontinuous EDF+, which would shift every later event."""
        if not self.record_seconds or self.is_signal.all():
            return
        ends = np.cumsum([0, *self.samples]) * self.sample_bytes
        last = (path.stat().st_size - self.size) // ends[-1] - 1
        stamps = self.size + ends[self.is_signal.argmin()] + ends[-1] * np.array([0, last])
        start, end = (float(_bytes_at(path, at, 32).partition(b"\x14")[0]) for at in stamps)
        if end - start - last * self.record_seconds > 1 / sfreq:
            cause = "is a discontinuous EDF+ with pauses, so its events cannot be placed"
            raise InputError(cause, "Export each continuous part as a file of its own.")


def _column(path: Path, count: int, before: int, width: int) -> list[bytes]:
    """One field of each channel. The fields `before` it take so many bytes a channel."""
    fields = _bytes_at(path, 256 + before * count, width * count)
    return [fields[at : at + width] for at in range(0, len(fields), width)]


def _bytes_at(path: Path, start: int, length: int) -> bytes:
    with path.open("rb") as file:
        file.seek(start)
        return file.read(length)


def _text(field: bytes) -> str:
    return field.decode("latin-1").partition("\0")[0].strip()
