"""What every reader shares: the user's hints, the limits, and one way to fail."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from leanbci.errors import InputError, blame
from leanbci.options import require
from leanbci.recordings.channels import tidy_names
from leanbci.recordings.formats.companions import files_of, is_folder_format
from leanbci.recordings.recording import Recording
from leanbci.recordings.timing.clock import Clock
from leanbci.recordings.units import given_scale

LARGEST_FILE = 16 * 2**30  # bytes
MOST_CHANNELS = 1024
MOST_VALUES = 2**31  # channels × samples: 8 GB in memory, 4.6 hours of 128 channels at 1 kHz
RATES = (1.0, 100_000.0)  # Hz


@dataclass(frozen=True)
class ReadOptions:
    """What a file may not say about itself."""

    sfreq: float | None = None  # Hz
    unit: str | None = None  # of the stored values: V, mV, uV, or the microvolts in one count
    events: Path | None = None  # a table of events, used instead of the recording's own
    marker: str | None = None  # the column, channel or XDF stream that holds the events
    stream: str | None = None  # the XDF stream that holds the signal
    tmin: float | None = None  # of ready-cut epochs, in seconds from the cue
    channel_names: str | tuple[str, ...] | None = None  # in the file's order; text has commas
    mask: int | None = None  # the bits of a trigger channel that hold the codes
    onset: str | None = None  # the column of `events` that holds the times
    events_offset: float | None = None  # s, added to the times of `events`, or of its own
    variables: str | None = None  # of a .mat or .npz file, as `signal=EEGDATA,labels=LABELS`
    axes: str | None = None  # of its signal, as `channels,samples,trials`
    board: str | None = None  # BrainFlow's name or number for it

    def __post_init__(self) -> None:
        if self.sfreq is not None:
            check_rate(self.sfreq)
        if self.tmin is not None:
            require(abs(self.tmin) < 1e3, "tmin", self.tmin, "a time in seconds")
        if self.unit is not None:
            given_scale(self.unit)
        if self.mask is not None:
            require(0 < self.mask < 2**32, "mask", self.mask, "a positive number, such as 255")
        if self.events_offset is not None:
            is_time = abs(self.events_offset) < 1e12
            require(is_time, "events_offset", self.events_offset, "a time in seconds")


@dataclass(frozen=True)
class FileRecording(Recording):
    """A recording with what else its file says."""

    set_aside: dict[str, str] = field(default_factory=dict)  # channel -> why it is no usable EEG
    clock: Clock | None = None  # where each sample has a time stamp
    labels: tuple[str, ...] = ()  # the channels as the file spells them
    durations: dict[str, float] = field(default_factory=dict)  # event -> its median length in s
    cropped_by: float = 0.0  # s before its first sample, which MNE's event numbers include
    tasks: tuple[str, ...] = ()  # the events that the file itself declares to be classes


def suffix_of(path: Path) -> str:
    return ".fif" if path.name.lower().endswith(".fif.gz") else path.suffix.lower()


def check_rate(sfreq: float) -> None:
    if not RATES[0] <= sfreq <= RATES[1]:
        cause = f"the sampling rate is {sfreq:g} Hz, outside {RATES[0]:g} to {RATES[1]:g}"
        raise InputError(cause, "Give the true rate with --sfreq.")


def check_size(n_channels: int, n_samples: int) -> None:
    """Refuse from the header alone, before memory is taken."""
    if n_channels > MOST_CHANNELS:
        cause = f"has {n_channels} channels; the limit is {MOST_CHANNELS}"
        raise InputError(cause, "Check that it is not transposed, or keep fewer channels.")
    if n_channels * n_samples > MOST_VALUES:
        cause = f"has {n_channels} channels of {n_samples} samples; the limit is 2^31 values"
        raise InputError(cause, "Split it into runs, or lower its sampling rate.")
    if n_channels < 1 or n_samples < 2:
        raise InputError("holds no signal", "Check that the recording was saved completely.")


def channel_names(labels: Sequence[str]) -> tuple[str, ...]:
    """10-05 names where there are any; a blank or repeated label gets its position."""
    names = tidy_names(labels)
    return tuple(
        name if name and names.count(name) == 1 else f"{name or 'ch'}{position}"
        for position, name in enumerate(names, 1)
    )


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Check the file, then turn whatever a library raises on it into one line that names it."""
    if not path.is_file() and not is_folder_format(path):
        cause = "is a folder" if path.is_dir() else "no such file"
        raise InputError(cause, "Check the path.", path)
    if not (size := sum(each.stat().st_size for each in files_of(path))):
        raise InputError("is empty", "Copy or export it again.", path)
    if size > LARGEST_FILE:
        cause = f"is {size / 2**30:.0f} GB; the limit is {LARGEST_FILE >> 30} GB"
        raise InputError(cause, "Split it into runs.", path)
    with blame(path), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            yield
        except (InputError, PermissionError):
            raise
        except MemoryError as error:
            cause = "needs more memory than there is, or declares more than it holds"
            raise InputError(cause, "Split it into runs, or export it again.") from error
        except FileNotFoundError as error:
            cause = f"needs a file that is missing ({error.filename or error})"
            raise InputError(cause, "Keep a recording's files together.") from error
        except Exception as error:
            detail = str(error).partition("\n")[0][:160] or type(error).__name__
            cause = f"is truncated, damaged or not a {path.suffix} file ({detail})"
            raise InputError(cause, "Copy or export it again.") from error
