"""The findings as sentences, and as two tables."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import isinf, isnan
from textwrap import fill

from leanbci.evaluation.claims import MOST_SUBJECTS_NEEDED
from leanbci.recordings.trials import least_real_origin
from leanbci.report.findings import Finding, Sample
from leanbci.report.tables.table import Cell, Number, Table, table_by_origin
from leanbci.words import counted

FINDINGS_TEXT = "findings.txt"  # in the results folder; `leanbci run` prints it
NAMES = ("findings", "findings_by_dataset")
# How a claim stands, in the order shown. The last two are undecided for want of data.
STANDINGS = ("holds", "fails", "undecided", "not tested", "no verdict")
METHOD = (
    "A difference is the first analysis's score less the second's, for the same person on the same "
    "trials, by an unbiased protocol. A claim holds if Student's 95 % interval of the mean "
    "difference lies above zero, or above minus its margin, and fails if it lies below. Each claim "
    "is judged alone, with no correction for their number. The people needed give a verdict 4 "
    "times in 5 if the difference and its spread are as measured; from few people that is rough."
)
_COLUMNS = ("Verdict", "Subjects", "Difference", "Low", "High", "Subjects needed", "Protocol")
_WIDTH, _INDENT = 100, 12


def findings_tables(findings: Sequence[Finding]) -> dict[str, Table]:
    origin = least_real_origin(each.pooled.origin for each in findings)
    pooled = [
        (
            each.pooled.origin if each.by_dataset else origin,
            (
                *(each.name, *_cells(each.pooled), each.metric, _margin(each)),
                *(" ".join(each.pooled.datasets), each.claim.says, " ".join(_remarks(each))),
            ),
        )
        for each in findings
    ]
    apart = [
        (it.origin, (each.name, it.datasets[0], *_cells(it), each.metric, *map(Number, it.means)))
        for each in findings
        for it in each.by_dataset
    ]
    first = ("Claim", *_COLUMNS, "Metric", "Margin", "Datasets", "Says", "Remarks")
    second = ("Claim", "Dataset", *_COLUMNS, "Metric", "First", "Second")
    tables = (
        table_by_origin("Findings", first, pooled, origin, [METHOD]),
        table_by_origin("Findings on each dataset", second, apart, origin),
    )
    return dict(zip(NAMES, tables, strict=True))


def standing(finding: Finding) -> str:
    """The verdict, or why there is none."""
    if not finding.by_dataset:
        return "not tested"
    return "no verdict" if finding.pooled.is_withheld else finding.pooled.difference.verdict


def worth_telling(findings: Sequence[Finding]) -> list[Finding]:
    """By verdict, the most people first. Those that simulated data denies one are only counted."""
    told = (each for each in findings if standing(each) != "no verdict")
    by_people = sorted(told, key=lambda each: -each.pooled.difference.subjects)
    return sorted(by_people, key=lambda each: STANDINGS.index(standing(each)))


def tally(findings: Sequence[Finding]) -> str:
    """Such as "Of 5 claims, 1 holds, none fails and 4 are undecided."."""
    counts = Counter(map(standing, findings))

    def said(key: str, of_one: str, of_several: str) -> str:
        return f"{counts[key] or 'none'} {of_several if counts[key] > 1 else of_one}"

    parts = []
    if counts.keys() & STANDINGS[:3]:
        parts += [said("holds", "holds", "hold"), said("fails", "fails", "fail")]
        parts.append(said("undecided", "is undecided", "are undecided"))
    if counts["not tested"]:
        parts.append(f"{counts['not tested']} could not be tested")
    if counts["no verdict"]:
        simulated = "no verdict, as simulated data says nothing about the thesis"
        parts.append(f"{said('no verdict', 'gets', 'get')} {simulated}")
    listed = " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))
    missed = sum(map(_misses_printed_lead, findings))
    gone = f" In {missed}, the lead is measurably smaller than the thesis's." if missed else ""
    return f"Of {counted(len(findings), 'claim')}, {listed}.{gone}"


def evidence(finding: Finding) -> str:
    """The sentences that follow the claim's own."""
    return " ".join([*_measured(finding), *_remarks(finding)])


def findings_text(findings: Sequence[Finding]) -> str:
    """For a terminal."""
    lines, indent = [fill(tally(findings), _WIDTH)], " " * _INDENT
    for each in worth_telling(findings):
        said = f"{standing(each).upper():<{_INDENT}}{each.claim.says}"
        lines += ["", fill(said, _WIDTH, subsequent_indent=indent)]
        lines.append(fill(evidence(each), _WIDTH, initial_indent=indent, subsequent_indent=indent))
    return "\n".join(lines) + "\n"


def _measured(finding: Finding) -> Iterator[str]:
    sample, margin = finding.pooled, finding.claim.margin
    if not (count := sample.difference.subjects):
        return
    _, mean, low, high, *_ = sample.difference
    people = f"{count} {'simulated ' * (sample.origin == 'simulated')}"
    people += "people" if count > 1 else "person"
    if len(sample.datasets) > 1:
        people += f" of {len(sample.datasets)} datasets"
    if sample.origin == "excerpt":
        people += " (partly an excerpt)" if len(sample.datasets) > 1 else " (an excerpt)"
    details = [f"95 % interval {low:+z.3f} to {high:+z.3f}"] if count > 1 else []
    details += [f"margin {margin:g}"] if margin else []
    means = "{:z.2f} against {:z.2f}".format(*sample.means)
    in_brackets = f" ({'; '.join(details)})" if details else ""
    yield f"{finding.metric.capitalize()} {means} in {people}: {mean:+z.3f}{in_brackets}."


def _remarks(finding: Finding) -> Iterator[str]:
    sample, difference = finding.pooled, finding.pooled.difference
    if not finding.by_dataset:
        yield "Nobody here has results of both '{}' and '{}'.".format(*finding.claim.compare)
    elif sample.is_withheld:
        yield "Simulated data gives no verdict on the thesis."
    elif difference.verdict == "undecided":
        yield _what_would_settle(difference.subjects_needed)
    yield from finding.left_out
    if printed := finding.printed:
        missed = ", a lead that our interval excludes" * _misses_printed_lead(finding)
        yield f"The thesis has {printed.figures} ({printed.where}){missed}."


def _misses_printed_lead(finding: Finding) -> bool:
    """For the reader only: no verdict depends on a printed value."""
    if not finding.printed or finding.claim.margin or finding.pooled.is_withheld:
        return False
    return finding.pooled.difference.high < finding.printed.difference


def _what_would_settle(needed: float) -> str:
    if isnan(needed):
        return "One person gives no interval; it takes at least 2, and likely many more."
    if isinf(needed):
        return f"So near the threshold, over {MOST_SUBJECTS_NEEDED:,} people would be needed."
    return f"About {_roughly(needed):,.0f} people would settle it."


def _roughly(count: float) -> float:
    return float(f"{count:.2g}")


def _cells(sample: Sample) -> tuple[Cell, ...]:
    subjects, mean, low, high, verdict, needed = sample.difference
    numbers = (Number(value, 4) for value in (mean, low, high))
    settled = f"over {MOST_SUBJECTS_NEEDED}" if isinf(needed) else Number(_roughly(needed), 0)
    return verdict, Number(subjects, 0), *numbers, settled, " ".join(sample.protocols)


def _margin(finding: Finding) -> Cell:
    return Number(finding.claim.margin, 3) if finding.claim.margin else ""
