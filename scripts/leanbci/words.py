"""Small helpers for sentences."""


def counted(count: int, noun: str) -> str:
    """`1 trial`, `2 trials`."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def as_sentence(note: str) -> str:
    return f"{note[0].upper()}{note[1:].removesuffix('.')}."
