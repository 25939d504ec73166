"""The results of calibration and prediction in plain words, for the terminal and the report."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from textwrap import TextWrapper
from typing import Any

from leanbci.recordings.exclusions import dropped_in_words as dropped_in_words

_MOST_BANDS_LISTED = 4
_USUAL_END = 3.9  # s; a task that seems to end sooner is worth a second look
_INDENT, _WIDTH = 12, 100
VERDICTS = {
    "likely": "likely: this looks like motor imagery",
    "doubtful": "DOUBTFUL: something other than motor imagery may explain the result",
    "unknown": "unknown: motor imagery is neither shown nor ruled out",
}


def as_text(lines: Iterable[tuple[str, str]]) -> str:
    """Titles and sentences in two columns. Only the untitled ones, which are long, are wrapped."""
    lines = list(lines)
    indent = max([_INDENT, *(len(title) + 1 for title, _ in lines)])
    first, rest = " " * indent + "- ", " " * indent + "  "
    bullet = TextWrapper(_WIDTH, first, rest, break_on_hyphens=False)
    return "\n".join(
        f"{title:<{indent - 1}} {sentence}" if title else bullet.fill(sentence)
        for title, sentence in lines
    )


def answer(summary: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """A title and a sentence for each thing that `calibrate` found."""
    counts = ", ".join(f"{count} {name}" for name, count in summary["classes"].items())
    electrodes, derived = summary["channels"], summary["derived_channels"]
    yield "Trials", f"{summary['n_trials']}{origin_in_words(summary['origin'])}: {counts}"
    yield "Method", summary["method"]
    yield "Electrodes", f"{len(electrodes)}: {', '.join(electrodes)}"
    if set(derived) != set(electrodes):
        yield "Channels", ", ".join(derived)
    if summary.get("eog"):
        yield "EOG", f"regressed out; the model also needs {', '.join(summary['eog'])}"
    yield "Band", _bands_in_words(summary["bands"])
    yield "Window", _window_in_words(summary)
    yield from _choices_in_words(summary["choices"], list(summary["classes"]), summary["bands"])
    scores = {key.removeprefix("cv_"): value for key, value in summary.items()}
    yield "Accuracy", accuracy_in_words(scores)
    folds = _folds_in_words(summary["cv"])
    yield "Tested by", f"nested cross-validation: {folds}, every choice made inside them"
    if budget := summary["budget"]:
        curve = _curve_in_words(budget, "accuracy")
        yield "Budget", f"accuracy by number of electrodes, on the same folds: {curve}"
        if budget.get("standard"):
            yield "Standard", f"{_curve_in_words(budget, 'standard')} of the standard sites"
            yield "Search", _search_in_words(budget, electrodes, summary["beats_chance"])
        yield "Fewest", _fewest_in_words(budget, summary["chance_threshold"])
    if more := summary.get("more_trials"):
        yield "More trials", _more_in_words(more, summary["n_trials"])
    if imagery := summary.get("imagery"):
        yield "Imagery", VERDICTS[imagery["verdict"]]
        yield from (("", reason) for reason in imagery["reasons"])


def _curve_in_words(budget: Mapping[str, Any], key: str) -> str:
    points = zip(budget["electrodes"], budget[key], strict=True)
    return ", ".join(f"{value:.2f} with {count}" for count, value in points)


def _search_in_words(budget: Mapping[str, Any], chosen: Sequence[str], decodes: bool) -> str:
    sites, gain = ", ".join(budget["standard_electrodes"]), f"{budget['gain']:+z.2f}"
    if not decodes:
        return "found no electrodes that are shown to beat chance"
    if set(chosen) == set(budget["standard_electrodes"]):
        return f"found nothing better than the standard sites: wear those ({sites})"
    if budget["beats_standard"]:
        return f"beats the standard sites ({sites}) by {gain}"
    return (
        f"NOT shown to beat the standard sites ({gain}); to wear those, as is safer, calibrate "
        f"with --channels {sites.replace(' ', '')}"
    )


def _more_in_words(more: Mapping[str, Any], n_trials: int) -> str:
    said = {"likely": "would likely help", "hardly": "would hardly help", "unknown": "may help"}
    if more["accuracy_with_half"] is None:
        return f"would likely help: {n_trials} are very few"
    return f"{said[more['would_help']]}: half as many give {more['accuracy_with_half']:.2f}"


def _window_in_words(summary: Mapping[str, Any]) -> str:
    said = "{:g} to {:g} s after the cue".format(*summary["window"])
    if summary.get("window_sought"):
        return f"{said}, found within trials of {summary['epoch'][1]:g} s"
    if summary.get("epoch") and (end := summary["epoch"][1]) < _USUAL_END:
        return f"{said}; the trials end at {end:.2g} s (see --epoch)"
    return said


def _choices_in_words(
    choices: Mapping[str, Any], classes: Sequence[str], bands: Sequence[Sequence[float]]
) -> Iterator[tuple[str, str]]:
    if "strongest_band" in choices:
        low, high = choices["strongest_band"]  # its bins reach 1 Hz beyond the band
        place = (
            max(low, min(map(min, bands))),
            min(high, max(map(max, bands))),
            *choices["strongest_window"],
        )
        yield (
            "Strongest",
            "within those, it weighs {:g}-{:g} Hz at {:g} to {:g} s most".format(*place),
        )
    if choices.get("recentre"):
        yield "Adapts", "to each new recording, from its earlier trials and without their labels"
    if others := [name for name in classes if name not in choices.get("pair", classes)]:
        pair, rest = " and ".join(choices["pair"]), ", ".join(others)
        yield "Pair", f"{pair}; the model never answers {rest}, and is scored on the pair it keeps"


def _folds_in_words(cv: Mapping[str, Any]) -> str:
    if cv["order"] == "runs":
        return f"{cv['folds']} folds of whole runs"
    if cv["order"] == "time":
        return f"{cv['folds']} time-ordered folds"
    return f"{cv['repeats']} × {cv['folds']} folds" if cv["repeats"] > 1 else f"{cv['folds']} folds"


def accuracy_in_words(scores: Mapping[str, Any]) -> str:
    """Of the scorer's summary."""
    interval = "95 % interval {:.2f} to {:.2f}".format
    kappa = "undefined" if scores["kappa"] is None else f"{scores['kappa']:z.2f}"
    said = f"{scores['accuracy']:.2f} ({interval(*scores['interval'])}, kappa {kappa})"
    if scores.get("undecided"):
        said += f", with {scores['undecided']} of the trials undecided"
    if scores.get("unequal_classes"):
        balanced = f"{scores['balanced_accuracy']:.2f} ({interval(*scores['balanced_interval'])})"
        said += f"; the classes are unequal, and the balanced accuracy is {balanced}"
    return f"{said}; {chance_in_words(scores)}"


def chance_in_words(scores: Mapping[str, Any], form: str = ".2f") -> str:
    if scores.get("worse_than_chance"):
        return "WORSE than chance"
    key = "balanced_chance_threshold" if scores.get("unequal_classes") else "chance_threshold"
    if scores[key] >= 1:
        return "too few independent trials to tell from chance"
    verdict = "better than chance" if scores["beats_chance"] else "NOT shown to beat chance"
    return f"{verdict}, which can reach {scores[key]:{form}}"


def origin_in_words(data: str, model: str = "real") -> str:
    words = {"simulated": "simulated data", "excerpt": "an excerpt"}
    said = [words[data]] if data in words else []
    said += [f"model trained on {words[model]}"] if model in words and model != data else []
    return f" ({'; '.join(said)})" if said else ""


def _bands_in_words(bands: Sequence[Sequence[float]]) -> str:
    if len(bands) > _MOST_BANDS_LISTED:
        low, high = min(band[0] for band in bands), max(band[1] for band in bands)
        return f"{len(bands)} bands within {low:g}-{high:g} Hz"
    return ", ".join(f"{low:g}-{high:g} Hz" for low, high in bands) or "unfiltered"


def _fewest_in_words(budget: Mapping[str, Any], chance: float) -> str:
    smallest, sizes = budget["smallest"], list(budget["electrodes"])
    most = budget.get("compared_with", sizes[-1])
    all_of = f"all {most}" if most == sizes[-1] else f"all {most} sensorimotor ones"
    if not budget.get("beats_chance", budget["accuracy"][sizes.index(most)] > chance):
        return f"cannot be told, since {all_of} together do not beat chance"
    if len(smallest) == most:
        return f"{all_of}: every smaller set was measurably worse"
    return f"{len(smallest)} ({', '.join(smallest)}), not measurably worse than {all_of}"
