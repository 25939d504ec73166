"""The results of calibration and prediction in plain words, for the terminal and the report."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

_MOST_BANDS_LISTED = 4


def answer(summary: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """A title and a sentence for each thing that `calibrate` found."""
    counts = ", ".join(f"{count} {name}" for name, count in summary["classes"].items())
    electrodes, derived, cv = summary["channels"], summary["derived_channels"], summary["cv"]
    yield "Trials", f"{summary['n_trials']}{origin_in_words(summary['origin'])}: {counts}"
    yield "Method", summary["method"]
    yield "Electrodes", f"{len(electrodes)}: {', '.join(electrodes)}"
    if set(derived) != set(electrodes):
        yield "Channels", ", ".join(derived)
    yield "Band", _bands_in_words(summary["bands"])
    yield "Window", "{:g} to {:g} s after the cue".format(*summary["window"])
    choices = summary["choices"]
    if "strongest_band" in choices:
        place = *choices["strongest_band"], *choices["strongest_window"]
        yield "Strongest", "{:g}-{:g} Hz, {:g} to {:g} s".format(*place)
    if choices.get("recentre"):
        yield "Adapts", "to each new recording, from its earlier trials and without their labels"
    scores = {key.removeprefix("cv_"): value for key, value in summary.items()}
    yield "Accuracy", accuracy_in_words(scores)
    folds = f"{cv['repeats']} × " * (cv["repeats"] > 1) + f"{cv['folds']}"
    order = "time-ordered " * (cv["order"] == "time")
    yield (
        "Tested by",
        f"nested cross-validation: {folds} {order}folds, every choice made inside them",
    )
    if budget := summary["budget"]:
        points = zip(budget["electrodes"], budget["accuracy"], strict=True)
        listed = ", ".join(f"{value:.2f} with {count}" for count, value in points)
        yield "Budget", f"{listed} electrodes ({budget['folds']} folds)"
        yield "Fewest", _fewest_in_words(budget, summary["chance_threshold"])


def accuracy_in_words(scores: Mapping[str, Any]) -> str:
    low, high = scores["interval"]
    verdict = "better than chance" if scores["beats_chance"] else "NOT shown to beat chance"
    return (
        f"{scores['accuracy']:.2f} (95 % interval {low:.2f} to {high:.2f}, "
        f"kappa {scores['kappa']:.2f}); {verdict}, which can reach {scores['chance_threshold']:.2f}"
    )


def origin_in_words(data: str, model: str = "real") -> str:
    words = {"simulated": "simulated data", "excerpt": "an excerpt"}
    said = [words[data]] if data in words else []
    said += [f"model trained on {words[model]}"] if model in words and model != data else []
    return f" ({'; '.join(said)})" if said else ""


def dropped_in_words(dropped: Mapping[str, int]) -> list[str]:
    return [f"dropped {count} trial(s): {reason}" for reason, count in dropped.items()]


def _bands_in_words(bands: Sequence[Sequence[float]]) -> str:
    if len(bands) > _MOST_BANDS_LISTED:
        low, high = min(band[0] for band in bands), max(band[1] for band in bands)
        return f"{len(bands)} bands within {low:g}-{high:g} Hz"
    return ", ".join(f"{low:g}-{high:g} Hz" for low, high in bands) or "unfiltered"


def _fewest_in_words(budget: Mapping[str, Any], chance: float) -> str:
    smallest, full = budget["smallest"], budget["electrodes"][-1]
    if budget["accuracy"][-1] <= chance:
        return f"cannot be told, since all {full} electrodes do not beat chance"
    if len(smallest) == full:
        return f"all {full}: every smaller set was measurably worse"
    return f"{len(smallest)} ({', '.join(smallest)}), not measurably worse than all {full}"
