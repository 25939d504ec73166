"""The sizes that a file's headers declare, checked before a library takes memory on their word."""

import gzip
import math
import re
import struct
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np

from leanbci.errors import InputError
from leanbci.recordings.formats import base

_MATRIX, _COMPRESSED, _SPARSE = 14, 15, 5  # MATLAB's numbers for two elements and a class
_CONTAINERS = (1, 2, 3)  # cell, struct and object
_DEEPEST = 32
_XDF_HEADER, _XDF_SAMPLES = 2, 3


def check_declared(path: Path) -> None:
    """For the formats whose readers allocate before they read. Others are checked once open."""
    checks = {
        ".npz": _npz,
        ".npy": _npy,
        ".mat": _mat,
        ".set": _eeglab,
        ".xdf": _xdf,
        ".vhdr": _brainvision,
        ".ahdr": _brainvision,
        ".gdf": _gdf,
        ".fif": _fif,
    }
    if check := checks.get(base.suffix_of(path)):
        check(path)


def _check_array(name: str, shape: tuple[int, ...], size: int, room: float) -> None:
    """`size` is the bytes that the array needs at least, and `room` those that there are."""
    if math.prod(shape) > base.MOST_VALUES or size > base.LARGEST_FILE:
        cause = f"declares an array {name} of shape {shape}; the limit is 2^31 values and 16 GB"
        raise InputError(cause, "Split it into runs, or export it again if it is damaged.")
    if size > room or min(shape, default=0) < 0:
        raise _damaged(f"an array {name} of shape {shape}")


def _damaged(what: str) -> InputError:
    cause = f"is truncated or damaged: it declares {what}, which it does not hold"
    return InputError(cause, "Copy or export it again.")


def _check_total(size: int) -> None:
    if size > base.LARGEST_FILE:
        raise InputError(f"unpacks to over {base.LARGEST_FILE >> 30} GB", "Split it into runs.")


def _npz(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        _check_total(sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            if member.filename.endswith(".npy"):
                with archive.open(member) as file:
                    shape, dtype = _npy_header(file)
                size = 0 if dtype.hasobject else math.prod(shape) * max(dtype.itemsize, 1)
                room = min(member.file_size, 1100 * member.compress_size + 2**20)  # deflate's best
                _check_array(f"'{member.filename[:-4]}'", shape, size, room)


def _npy(path: Path) -> None:
    with path.open("rb") as file:
        shape, dtype = _npy_header(file)
    if dtype.hasobject:
        cause = "holds pickled objects, which are never loaded"
        raise InputError(cause, "Save it as an array of numbers or of text.")
    _check_array("'X'", shape, math.prod(shape) * dtype.itemsize, path.stat().st_size)


def _npy_header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    is_first = np.lib.format.read_magic(file) == (1, 0)
    read = np.lib.format.read_array_header_1_0 if is_first else np.lib.format.read_array_header_2_0
    shape, _, dtype = read(file)
    return shape, dtype


def _mat(path: Path) -> None:
    with path.open("rb") as file:
        head = file.read(128)
        if head[124:] in (b"\x00\x02IM", b"\x02\x00MI"):
            _hdf5(path)
        elif head[126:] in (b"IM", b"MI"):
            _mat_5(file, "<" if head[126:] == b"IM" else ">", path.stat().st_size)
        else:
            _mat_4(path)


def _eeglab(path: Path) -> None:
    """Its counts are variables, and MNE makes a list of channels on their word."""
    from pymatreader import read_mat

    _mat(path)
    counts = ("nbchan", "pnts", "trials")
    content = read_mat(path, variable_names=["EEG", *counts])
    n_channels, n_samples, n_trials = (int(content.get("EEG", content).get(it, 1)) for it in counts)
    base.check_size(n_channels, max(n_samples * n_trials, 2))


def _hdf5(path: Path) -> None:
    import h5py

    sizes = []

    def visit(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and item.shape:
            sizes.append(math.prod(item.shape) * item.dtype.itemsize)
            _check_array(f"'{name}'", item.shape[::-1], sizes[-1], math.inf)

    with h5py.File(path, "r") as file:
        file.visititems(visit)
    _check_total(sum(sizes))


def _mat_4(path: Path) -> None:
    from scipy.io import whosmat

    for name, shape, _ in whosmat(path):
        _check_array(f"'{name}'", shape, math.prod(shape), path.stat().st_size)


def _mat_5(file: IO[bytes], order: str, file_size: int) -> None:
    total = 0
    while len(tag := file.read(8)) == 8:
        kind, size = struct.unpack(order + "II", tag)
        if size > file_size - file.tell():
            raise _damaged(f"a variable of {size} bytes")
        content = file.read(size)
        if kind == _COMPRESSED:
            unpacker = zlib.decompressobj()
            kind, size = struct.unpack(order + "II", unpacker.decompress(content, 8))
            total += size
            _check_total(total)
            content = unpacker.decompress(unpacker.unconsumed_tail, size or 1)
        if kind == _MATRIX:
            _matrix(memoryview(content), order, 0)


def _matrix(content: memoryview, order: str, depth: int) -> None:
    """A matrix is its flags, shape and name, and then its values or the matrices within it."""
    parts = _elements(content, order)
    if len(parts) < 3:
        return
    kind = struct.unpack_from(order + "I", parts[0][1])[0] & 0xFF
    if kind > 15:  # a function or an opaque object, which has no shape
        return
    shape = tuple(np.frombuffer(parts[1][1], order + "i4").tolist())
    name = bytes(parts[2][1][:63]).decode("latin-1")
    least = 0 if kind == _SPARSE else math.prod(shape)
    _check_array(f"'{name}'" if name else "in a struct", shape, least, len(content))
    if depth > _DEEPEST:
        raise InputError(f"has structs nested over {_DEEPEST} deep", "Save plain variables.")
    for part_kind, part in parts[3:]:
        if part_kind == _MATRIX and kind in _CONTAINERS:
            _matrix(part, order, depth + 1)
        elif not 0 < part_kind <= 18 or part_kind in (8, 10, 11, _MATRIX, _COMPRESSED):
            raise _damaged(f"values of type {part_kind}")


def _elements(content: memoryview, order: str) -> list[tuple[int, memoryview]]:
    parts, at = [], 0
    while at + 8 <= len(content):
        kind, size = struct.unpack_from(order + "II", content, at)
        if kind >> 16:  # up to four bytes are packed into the tag
            parts.append((kind & 0xFFFF, content[at + 4 : at + 4 + min(kind >> 16, 4)]))
            size = 0
        elif at + 8 + size > len(content):
            raise _damaged(f"{size} bytes of values")
        else:
            parts.append((kind, content[at + 8 : at + 8 + size]))
        at += 8 + size + -size % 8
    return parts


def _xdf(path: Path) -> None:
    end, widths = path.stat().st_size, {}
    with path.open("rb") as file:
        if file.read(4) != b"XDF:":
            return
        while file.tell() < end:
            size = _xdf_number(file)
            start = file.tell()
            if not 2 <= size <= end - start:
                raise _damaged(f"a chunk of {size} bytes")
            tag, stream = int.from_bytes(file.read(2), "little"), file.read(4)
            if tag == _XDF_HEADER:
                stated = re.search(rb"<channel_count>\s*(\d+)", file.read(max(size - 6, 0)))
                widths[stream] = int(stated[1]) if stated else 1
                if widths[stream] > end:
                    raise _damaged(f"a stream of {widths[stream]} channels")
            elif tag == _XDF_SAMPLES:
                count = _xdf_number(file)
                if count * (widths.get(stream, 1) + 1) > size:
                    raise _damaged(f"a chunk of {count} samples")
            file.seek(start + size)


def _xdf_number(file: IO[bytes]) -> int:
    length = int.from_bytes(file.read(1))
    if length not in (1, 4, 8):
        raise _damaged("a chunk")
    return int.from_bytes(file.read(length), "little")


def _brainvision(path: Path) -> None:
    with path.open("rb") as file:
        stated = re.search(rb"(?im)^NumberOfChannels\s*=\s*(\d+)", file.read(2**20))
    if stated:
        base.check_size(int(stated[1]) or 1, 2)


def _gdf(path: Path) -> None:
    with path.open("rb") as file:
        head = file.read(256)
    count = int.from_bytes(head[252:256] if head.startswith(b"GDF 1") else head[252:254], "little")
    if 256 * (count + 1) > path.stat().st_size:
        raise _damaged(f"{count} channels")


def _fif(path: Path) -> None:
    """Each tag gives its size and the place of the next; MNE would follow them in a circle."""
    with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
        place = 0
        while len(tag := file.read(16)) == 16:
            _, _, size, following = struct.unpack(">iIii", tag)
            end = place + 16 + size
            _check_total(end)
            file.seek(max(end - 1, 0))
            if size < 0 or not file.read(1) or 0 < following < end:
                raise _damaged(f"a tag of {size} bytes")
            if following < 0:
                return
            place = following or end
            file.seek(place)
