"""What the page shows. The screen runs from -1 to 1 across, and from -0.6 to 0.6 upwards."""

from typing import Any, Literal, NamedTuple, TypeAlias

from leanbci.recordings.events import cued_class

Kind: TypeAlias = Literal["box", "frame", "disc", "cross", "arrow", "text", "tick", "miss"]
# The page chooses the colours: blue against orange, and always with another shape too.
Tone: TypeAlias = Literal["ink", "dim", "faint", "target", "good", "bad"]
# What a shape is to someone who has read the instructions. A virtual participant goes by it.
Role: TypeAlias = Literal["", "cue", "go_on", "target", "cursor", "legend", "trigger"]
Screen: TypeAlias = Literal["check", "message", "run", "result"]

_ANGLES = {"right": 0, "tongue": 90, "left": 180, "feet": 270}
_RESTS = ("rest", "relax", "idle", "nothing")
_TASKS = {
    "left": "your left hand",
    "right": "your right hand",
    "feet": "your feet",
    "tongue": "your tongue",
}


class Shape(NamedTuple):
    kind: Kind
    x: float = 0.0
    y: float = 0.0
    width: float = 0.1
    height: float = 0.1
    tone: Tone = "ink"
    text: str = ""
    angle: float = 0.0  # of an arrow, in degrees from the right
    role: Role = ""
    means: str = ""  # the class that a cue or a legend stands for


class Scene(NamedTuple):
    screen: Screen
    shapes: tuple[Shape, ...] = ()
    title: str = ""
    lines: tuple[str, ...] = ()
    prompt: str = ""  # which key does what
    status: str = ""  # in a corner: the score, or how far the run has come
    sound: tuple[int, str] = (0, "")  # played when its number changes; words, or "" for a tone
    mark: int = 0  # if not 0, the page tells when it first showed a scene with this number
    details: dict[str, Any] | None = None  # the signal check's traces, or the result's table

    def with_role(self, role: Role) -> list[Shape]:
        return [shape for shape in self.shapes if shape.role == role]

    def as_plain(self) -> dict[str, Any]:
        return self._asdict() | {"shapes": [shape._asdict() for shape in self.shapes]}


def cross(role: Role = "") -> Shape:
    return Shape("cross", width=0.08, height=0.08, role=role)


def word(text: str, x: float = 0.0, y: float = 0.0, height: float = 0.07, **look: Any) -> Shape:
    return Shape("text", x, y, 1.9, height, text=text, **look)


def cue_for(label: str) -> Shape:
    """Small and central, so that the eyes have no side to look at: an arrow, or else the name."""
    angle = _ANGLES.get(cued_class(label) or "")
    if angle is None:
        return word(label, y=0.1, tone="target", role="cue", means=label)
    return Shape("arrow", 0, 0, 0.16, 0.1, "target", angle=angle, role="cue", means=label)


def outcome_sign(is_hit: bool, x: float = 0.0, y: float = 0.0) -> Shape:
    return Shape("tick", x, y, tone="good") if is_hit else Shape("miss", x, y, tone="bad")


def result_sign(wanted: str, predicted: str, undecided: str, y: float = 0.0) -> Shape:
    """A tick or a cross; or the words `undecided`, if nothing was `predicted`."""
    return outcome_sign(predicted == wanted, y=y) if predicted else word(undecided, y=y, tone="dim")


def legends(left: str, right: str, y: float) -> tuple[Shape, Shape]:
    """Which task steers to which side."""
    return (
        word(left, -0.75, y, 0.05, tone="dim", role="legend", means=left),
        word(right, 0.75, y, 0.05, tone="dim", role="legend", means=right),
    )


def task_in_words(label: str) -> str:
    if label.casefold() in _RESTS:
        return "relax and imagine nothing"
    part = _TASKS.get(cued_class(label) or "")
    return f"imagine moving {part}" if part else f"do the task '{label}'"
