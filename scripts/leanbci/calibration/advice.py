"""Whether to use a calibrated model, and what to do next."""

from collections.abc import Mapping
from typing import Any

from leanbci.report.blocks import Callout

NO_SIGNAL = "Record more trials, and imagine how the movement feels rather than how it looks."
_USABLE_KAPPA = 0.4  # 70 % right of two classes, the field's usual least for control


def advise(summary: Mapping[str, Any]) -> Callout:
    """From the content of `summary.json`."""
    imagery = (summary.get("imagery") or {}).get("verdict", "unknown")
    failed = {
        name: it for name, it in summary.get("checks", {}).items() if it["result"] == "failed"
    }
    remedies = " ".join(dict.fromkeys(filter(None, (it["advice"] for it in failed.values()))))
    right = f"it gets {summary['cv_accuracy']:.0%} of held-out trials right"
    if not summary["beats_chance"]:
        how = (
            "worse than chance" if summary.get("worse_than_chance") else "not shown to beat chance"
        )
        step = _another_model(summary) if imagery == "likely" else NO_SIGNAL
        return Callout(
            "bad", f"Do not use this model: {right}, which is {how}.", f"{step} {remedies}".strip()
        )
    if imagery == "doubtful":
        why = f"{right}, but perhaps not from motor imagery (failed: {', '.join(failed)})"
        return Callout("care", f"Use this model with care: {why}.", remedies or NO_SIGNAL)
    if imagery == "unknown":
        why = f"{right}, but the recording does not show that this is motor imagery"
        step = "Record more trials, with electrodes over both hand areas (C3 and C4)."
        return Callout("care", f"Use this model with care: {why}.", step)
    if summary["cv_kappa"] < _USABLE_KAPPA:
        why = f"{right}, which beats chance but is too few for steering"
        return Callout("care", f"Use this model with care: {why}.", _another_model(summary))
    sentence = f"Use this model: {right}, and the signal looks like motor imagery."
    return Callout(
        "good", sentence, "Test it on a recording from another day, and expect a little less."
    )


def _another_model(summary: Mapping[str, Any]) -> str:
    change = "without --max-electrodes" if summary["budget"] else "with another --method"
    return f"The recording does show imagery: record more trials, or calibrate {change}."
