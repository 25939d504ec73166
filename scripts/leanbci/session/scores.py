"""How well the person did in a session, in numbers and in words."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from leanbci.calibration.wording import VERDICTS
from leanbci.evaluation.bit_rate import wolpaw_bits
from leanbci.evaluation.statistics import chance_threshold
from leanbci.session.disk.journal import INTERRUPTED, Journal, Part

_CAVEATS = {
    "virtual": "; simulated data, which says nothing about people",
    "recording": "; the person in it did not see this feedback",
}


def scores_of(journal: Journal) -> dict[str, Any]:
    """The session's own part of `summary.json`; docs/session.md lists the keys."""
    header, parts = journal.header, {}
    for name, part in journal.parts.items():
        parts[name] = _part(
            part, Counter(each.result for each in journal.trials if each.part == name)
        )
    total = Counter(trial.result for trial in journal.trials)
    decided = total["hit"] + total["miss"]
    ending = journal.latest.get("end", {"reason": "cut short", "notes": []})
    return {
        "paradigm": header.paradigm,
        "source": header.source,
        "source_name": header.source_name,
        "origin": header.origin,
        "ended": ending["reason"],
        "n_trials": sum(
            parts[name]["n_trials"] for name in parts if journal.parts[name].is_counted
        ),
        "online_accuracy": total["hit"] / decided if decided else None,
        **_counts(total),
        "parts": parts,
        "seconds_lost": round(sum(duration for _, duration in journal.gaps), 3),
        "notes": ending["notes"],
    }


def _counts(results: Counter[str]) -> dict[str, int]:
    return {
        "hits": results["hit"],
        "misses": results["miss"],
        "undecided": results["undecided"],
        "interrupted": results[INTERRUPTED],
    }


def _part(part: Part, results: Counter[str]) -> dict[str, Any]:
    """An undecided trial takes time and carries no bits. One without feedback has neither."""
    n_trials, decided = results.total() - results[INTERRUPTED], results["hit"] + results["miss"]
    found: dict[str, Any] = {"n_trials": n_trials, **_counts(results), "choices": part.choices}
    found |= dict.fromkeys(("accuracy", "chance_threshold", "bits_per_minute"))
    if decided and part.seconds:
        accuracy = results["hit"] / decided
        minutes = part.seconds / 60 * (decided + results["undecided"]) / n_trials
        found["accuracy"] = accuracy
        found["chance_threshold"] = chance_threshold(decided, 1 / part.choices)
        found["bits_per_minute"] = decided * wolpaw_bits(accuracy, part.choices) / minutes
    return found


def in_words(summary: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """A title and a sentence for each finding, as `calibration.wording.answer` gives them."""
    caveat = _CAVEATS.get(summary["source"], "")
    if summary["origin"] == "simulated" and summary["source"] != "virtual":
        caveat += _CAVEATS["virtual"]
    yield "Signal", f"{summary['source_name']}{caveat}"
    if summary["ended"] != "completed":
        yield "Ended", f"early: {summary['ended']}"
    for name, part in summary["parts"].items():
        yield name.capitalize(), _part_in_words(part)
    if summary["interrupted"]:
        yield "Interrupted", f"{summary['interrupted']} more, which are marked and not scored"
    if calibration := summary.get("calibration"):
        accuracy, trials = calibration["cv_accuracy"], calibration["n_trials"]
        result = f"cross-validates at {accuracy:.2f} on {trials} trials"
        if summary["model"] == "calibrated":
            yield "Next time", f"the new model {result}"
        else:
            yield "All tasks", f"a model of them all {result}"
    if imagery := summary.get("imagery"):
        yield "Imagery", VERDICTS[imagery["verdict"]]
        yield from (("", reason) for reason in imagery["reasons"])


def _part_in_words(part: Mapping[str, Any]) -> str:
    if part["accuracy"] is None:
        return f"{part['n_trials']} trials{', none decided' if part['undecided'] else ''}"
    said = f"{part['hits']} hit, {part['misses']} missed"
    if part["undecided"]:
        said += f", {part['undecided']} undecided"
    reach = f"which can reach {part['chance_threshold']:.0%}"
    if part["accuracy"] <= part["chance_threshold"]:
        return f"{said}: {part['accuracy']:.0%}, NOT shown to beat chance, {reach}"
    rate = f"{part['bits_per_minute']:.1f} bits a minute"
    return f"{said}: {part['accuracy']:.0%}, {rate}; better than chance, {reach}"
