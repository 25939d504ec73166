"""The state machine of thesis 3.3, on a stream of samples."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from leanbci.features.derivations import Derivation
from leanbci.recordings.trials import Origin
from leanbci.records import Floats, Record
from leanbci.systems.hybrid.alpha_switch import SwitchRule
from leanbci.systems.hybrid.detectors import (
    AlphaDetector,
    BlinkDetector,
    Detection,
    SaccadeDetector,
)
from leanbci.systems.hybrid.eye_movements import EogFilter
from leanbci.systems.hybrid.saccades import EyeRules

PATIENCE = 3.0  # s that a saccade waits for its blink


@dataclass(frozen=True, kw_only=True)
class HybridModel(Record):
    """What `hybrid-calibrate` writes. All is in seconds and µV, so it fits any sampling rate."""

    switch: SwitchRule | None = None  # without it, the interface is always awake
    eeg: Derivation | None = None
    eyes: EyeRules | None = None  # without them, it only wakes and sleeps
    eog: Derivation | None = None
    origin: Origin = "real"

    @property
    def electrodes(self) -> tuple[str, ...]:
        parts = filter(None, (self.eeg, self.eog))
        return tuple(dict.fromkeys(name for part in parts for name in part.electrodes))


class Message(NamedTuple):
    """What the interface says. Only `command` is to be acted on."""

    sample: int  # counted from the first that was pushed
    event: str  # "wake", "sleep", "saccade", "command", "cancel" or "blink"
    direction: str = ""  # of a saccade, and of the command or cancel that ends it


class StateMachine:
    """Asleep, awake, or awake with a saccade that waits for its blink."""

    def __init__(self, patience: int) -> None:
        self._patience = patience  # samples
        self._awake_since: int | None = None
        self._asked: Detection | None = None

    def take(self, seen: Detection) -> list[Message]:
        """Detections come in the order of their samples."""
        said = self.reach(seen.sample - 1)
        if seen.kind == "open":
            self._awake_since = seen.sample
            return [*said, Message(seen.sample, "wake")]
        if self._awake_since is None or seen.since < self._awake_since:
            return said
        if seen.kind == "closed":
            self._awake_since = None
            return [*said, *self._end(seen.sample, "cancel"), Message(seen.sample, "sleep")]
        if seen.kind == "saccade":
            # A blink must never confirm an older saccade than the one the user made last.
            said += self._end(seen.sample, "cancel")
            self._asked = seen
            return [*said, Message(seen.sample, "saccade", seen.direction)]
        if self._asked and seen.since > self._asked.sample:
            return said + self._end(seen.sample, "command")
        return [*said, Message(seen.sample, "blink")]

    def reach(self, sample: int) -> list[Message]:
        """Everything up to `sample` has been taken."""
        if self._asked and (deadline := self._asked.sample + self._patience) <= sample:
            return self._end(deadline, "cancel")
        return []

    def _end(self, sample: int, event: str) -> list[Message]:
        asked, self._asked = self._asked, None
        return [Message(sample, event, asked.direction)] if asked else []


class Interface:
    """One unbroken signal in, messages out: the same ones however it is cut into chunks."""

    def __init__(self, model: HybridModel, channels: Sequence[str], sfreq: float) -> None:
        self._model, self._channels = model, channels
        self._machine = StateMachine(round(PATIENCE * sfreq))
        self._alpha = model.switch and AlphaDetector(model.switch, sfreq)
        self._filter = EogFilter(sfreq)
        kinds = (SaccadeDetector, BlinkDetector)
        self._ocular = [kind(model.eyes, sfreq) for kind in kinds] if model.eyes else []
        self.count = 0  # samples so far

    def push(self, chunk: Floats) -> list[Message]:
        """Take the next (channels, samples) in µV, which are finite and at least one."""
        # The sort is stable, so on one sample the switch has the first word.
        found = sorted(self._detect(chunk.astype(float)), key=lambda seen: seen.sample)
        self.count += chunk.shape[1]
        said = [message for seen in found for message in self._machine.take(seen)]
        return said + self._machine.reach(self.count - 1)

    def close(self) -> list[Message]:
        """The signal has ended or broken off, which counts as closing the eyes."""
        return self._machine.take(Detection(self.count, "closed", self.count))

    def _detect(self, chunk: Floats) -> Iterator[Detection]:
        model = self._model
        if self._alpha and model.eeg:
            yield from self._alpha(model.eeg.apply(chunk, self._channels)[0])
        elif not self.count:
            yield Detection(0, "open", 0)
        if model.eog:
            eog = self._filter(model.eog.apply(chunk, self._channels))
            for detector in self._ocular:
                yield from detector(eog)
