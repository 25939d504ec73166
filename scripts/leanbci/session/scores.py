"""How well the person did in a session, in numbers and in words."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from leanbci.calibration.wording import VERDICTS, chance_in_words
from leanbci.evaluation.bit_rate import wolpaw_bits
from leanbci.evaluation.scoring import UNDECIDED, Decisions
from leanbci.session.disk.journal import INTERRUPTED, SCORED, Journal, Part, Trial
from leanbci.words import counted

_KEPT = {
    "last": "the model that gave the feedback, with what it learnt",
    "first": "the model that the feedback began with, unchanged",
}
_CAVEATS = {
    "virtual": "; simulated data, which says nothing about people",
    "recording": "; the person in it did not see this feedback",
}


def scores_of(journal: Journal) -> dict[str, Any]:
    """The session's own part of `summary.json`; docs/session.md lists the keys."""
    header, titles = journal.header, journal.paradigm().titles
    parts = {
        name: {"title": titles.get(name, name.capitalize())}
        | _part(part, [each for each in journal.trials if each.part == name])
        for name, part in journal.parts.items()
    }
    counted = [name for name, part in journal.parts.items() if part.is_counted]
    total = Counter(trial.result for trial in journal.trials)
    decided = total["hit"] + total["miss"]
    ending = journal.latest.get("end", {"reason": "cut short", "notes": []})
    return {
        "paradigm": header.paradigm,
        "source": header.source,
        "source_name": header.source_name,
        "origin": header.origin,
        "seed": header.seed,
        "ended": ending["reason"],
        "n_trials": sum(parts[name]["n_trials"] for name in counted),
        "online_accuracy": total["hit"] / (decided + total["undecided"]) if decided else None,
        **_counts(total),
        "parts": parts,
        "seconds_lost": round(sum(duration for _, duration in journal.gaps), 3),
        "notes": [*journal.notes, *ending["notes"]],
    }


def _counts(results: Counter[str]) -> dict[str, int]:
    return {
        "hits": results["hit"],
        "misses": results["miss"],
        "undecided": results["undecided"],
        "interrupted": results[INTERRUPTED],
    }


def decisions_of(trials: Sequence[Trial], choices: int) -> Decisions:
    """Of the trials with feedback. A cue such as `target_left` is of the class that hits it."""
    played = [each for each in trials if each.result in SCORED]
    wanted = {each.name: each.predicted for each in played if each.result == "hit"}
    pairs = [(wanted.get(each.name, each.name), each.predicted) for each in played]
    classes = tuple(sorted({name for pair in pairs for name in pair} - {""}))
    indices = [[classes.index(it) if it else UNDECIDED for it in pair] for pair in pairs]
    truth, decided = np.array(indices).T
    return Decisions(classes, truth, decided[None], least_guess=1 / choices)


def _part(part: Part, trials: Sequence[Trial]) -> dict[str, Any]:
    """An undecided trial takes time and carries no bits. One without feedback has neither."""
    results = Counter(each.result for each in trials)
    n_trials, decided = results.total() - results[INTERRUPTED], results["hit"] + results["miss"]
    found: dict[str, Any] = {"n_trials": n_trials, **_counts(results), "choices": part.choices}
    found |= dict.fromkeys(("accuracy", "chance_threshold", "bits_per_minute"))
    if decided and part.seconds:
        minutes = part.seconds / 60 * (decided + results["undecided"]) / n_trials
        found |= decisions_of(trials, part.choices).summary()
        bits = decided * wolpaw_bits(results["hit"] / decided, part.choices)
        found["bits_per_minute"] = bits / minutes
        del found["confusion"]  # its classes are not in the summary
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
        yield part.get("title", name.capitalize()), _part_in_words(part)
    if summary["interrupted"]:
        yield (
            "Interrupted",
            f"{counted(summary['interrupted'], 'more trial')}, marked and not scored",
        )
    if calibration := summary.get("calibration"):
        accuracy, trials = calibration["cv_accuracy"], calibration["n_trials"]
        result = f"gets {accuracy:.0%} of these {trials} trials right in cross-validation"
        if summary["model"] == "calibrated":
            yield "Next time", f"the new model {result}"
        else:
            yield "All tasks", f"a model of them all {result}"
    if (kept := summary.get("model")) in _KEPT and "imagery" in summary:
        yield "Next time", f"model.h5 is {_KEPT[kept]}"
    if imagery := summary.get("imagery"):
        yield "Imagery", VERDICTS[imagery["verdict"]]
        yield from (("", reason) for reason in imagery["reasons"])


def _part_in_words(part: Mapping[str, Any]) -> str:
    if part["accuracy"] is None:
        trials = counted(part["n_trials"], "trial")
        return f"{trials}; time ran out in each" if part["undecided"] else trials
    total = part["hits"] + part["misses"] + part["undecided"]
    said = f"{part['hits']} of {total} hit ({part['accuracy']:.0%}), {part['misses']} missed"
    if part["undecided"]:
        said += f", {part['undecided']} timed out"
    # Older files lack this key.
    scores = {"beats_chance": part["accuracy"] > part["chance_threshold"], **part}
    if part.get("unequal_classes"):
        said += f"; {part['balanced_accuracy']:.0%} if the classes count alike"
    rate = f"; {part['bits_per_minute']:.1f} bits a minute" if scores["beats_chance"] else ""
    return f"{said}; {chance_in_words(scores, '.0%')}{rate}"
