"""What the session and the page's server share. They run in different threads."""

import json
from collections import deque
from collections.abc import Callable

from leanbci.paradigms.scenes import Scene

KEYS = ("continue", "pause", "stop", "left", "right", "up", "down", "reset", "again")
CLOSED, HIDDEN = "The page is closed.", "The page is hidden."
MUTED = "A reloaded page can play no sound until a key is pressed. Press Space."
_MOST_KEYS = 32  # that wait for the session


class Screen:
    """Only the latest scene counts: a page that falls behind skips those in between."""

    def __init__(self) -> None:
        self.absence = CLOSED  # why nobody sees the page; "" while someone does
        self.on_change: Callable[[], object] = lambda: None
        self._latest: tuple[Scene, float] = Scene("message"), 0.0
        self._keys: deque[str] = deque(maxlen=_MOST_KEYS)
        self._disturbances: deque[str] = deque(maxlen=1)
        self._shown: tuple[int, float] = 0, 0.0

    # For the session

    def show(self, scene: Scene, time: float) -> None:
        """`time` is that of the signal which the scene answers."""
        self._latest = scene, time
        self.on_change()

    def keys(self) -> list[str]:
        return [self._keys.popleft() for _ in range(len(self._keys))]

    def obstacle(self) -> str:
        """Even an absence that is over already is told once: a trial may have been missed."""
        passed = self._disturbances.pop() if self._disturbances else ""
        return self.absence or passed

    def shown(self, mark: int) -> float | None:
        """The moment of the first frame with that mark, on the session's clock."""
        latest, moment = self._shown
        return moment if latest == mark else None

    # For the server

    def as_message(self) -> str:
        scene, time = self._latest
        return json.dumps({"scene": scene.as_plain() | {"time": time}})

    def press(self, key: str) -> None:
        self._keys.append(key)

    def set_absence(self, reason: str) -> None:
        self.absence = reason
        if reason:
            self._disturbances.append(reason)

    def set_shown(self, mark: int, moment: float) -> None:
        if mark == self._latest[0].mark and mark != self._shown[0]:
            self._shown = mark, moment
