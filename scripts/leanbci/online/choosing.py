"""Which of the LSL streams on the network is meant."""

from typing import Any

from leanbci.errors import InputError

_MARKER_TYPES = ("marker", "event", "trigger", "stim")


def choose_signal(found: list[Any], name: str | None) -> Any:
    """The stream of that name, or else the only one of type EEG. Of one name, the EEG counts."""
    named = [each for each in found if name is None or _answers_to(each, name)]
    eeg = [each for each in named if each.type().casefold() == "eeg"]
    return _only(eeg or (named if name else []), found, name, "EEG streams", "--stream")


def choose_markers(found: list[Any], name: str) -> Any:
    named = [each for each in found if _answers_to(each, name)]
    typed = [each for each in named if any(kind in each.type().lower() for kind in _MARKER_TYPES)]
    irregular = [each for each in named if not each.nominal_srate()]
    return _only(typed or irregular or named, found, name, "marker streams", "--markers")


def _identities(stream: Any) -> list[str]:
    """What may follow `NAME@`, from what lasts longest: a restart changes only the last."""
    return [stream.source_id(), stream.hostname(), stream.uid()]


def _answers_to(stream: Any, name: str) -> bool:
    return name in (stream.name(), *(f"{stream.name()}@{it}" for it in _identities(stream)))


def _only(fitting: list[Any], found: list[Any], name: str | None, what: str, flag: str) -> Any:
    """Two of one name may be two people's, so none is taken. One that ended is soon unlisted."""
    fitting = list({each.uid(): each for each in fitting}.values())
    if len(fitting) > 1:
        names = sorted(_unique_name(each, fitting) for each in fitting)
        cause = f"there are several {what}: {', '.join(names)}"
        raise InputError(cause, f"Choose one, as in {flag} '{names[0]}'.")
    if not fitting:
        others = ", ".join(sorted({f"'{each.name()}' ({each.type()})" for each in found}))
        cause = "there is no LSL stream " + (f"named '{name}'" if name else "of type EEG")
        cause += f", only {others}" if others else ""
        raise InputError(cause, "Start it, or try one from a file: leanbci replay FILE --publish.")
    return fitting[0]


def _unique_name(stream: Any, among: list[Any]) -> str:
    names = [stream.name(), *(f"{stream.name()}@{it}" for it in _identities(stream) if it)]
    return next(name for name in names if sum(_answers_to(each, name) for each in among) == 1)
