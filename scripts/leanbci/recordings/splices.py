"""The marks with which formats and makers say that the signal does not go on where it stopped."""

import re
from dataclasses import replace
from typing import TypeVar

from leanbci.recordings.recording import Recording

_R = TypeVar("_R", bound=Recording)
_SPLICE = re.compile(
    r"(?i)edge|new segment"  # MNE; BrainVision
    r"|(?:.*/)?(?:boundary|-99|-88)$"  # EEGLAB, and ERPLAB's codes for a boundary and a pause
    r"|(?:.*/)?(?:dc[ _-]?(?:correction|reset)|buffer overflow|data ?loss)"
    r"|(?:.*/)?(?:lost|dropped) ?samples"
    r"|(?:.*/)?(?:rec|recording|acquisition)[ _](?:pause|resume|restart|gap|interrupt)"
)
_NEW_RUN = "32766"  # GDF's; it stays among the events, as the datasets' descriptions list it


def is_splice(name: str) -> bool:
    return bool(_SPLICE.match(name))


def span_of_splice(sample: int) -> tuple[int, int]:
    """The samples on both sides of it. A trial that holds either is not whole."""
    return sample - 1, sample + 1


def with_splices_marked(recording: _R) -> _R:
    """Those marks as bad spans, and no longer as events."""
    spliced = {name for name in recording.event_counts() if is_splice(name)}
    at = (sample for sample, name in recording.events if name in spliced or name == _NEW_RUN)
    spans = (*recording.bad_spans, *(span_of_splice(sample) for sample in at if sample > 0))
    events = tuple(event for event in recording.events if event.name not in spliced)
    return replace(recording, events=events, bad_spans=tuple(dict.fromkeys(spans)))
