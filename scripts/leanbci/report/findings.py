"""A study's claims, judged on its results: on each dataset, and on all the people together."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from leanbci.evaluation.claims import UNBIASED, Claim, Metric, PairedDifference, for_claims, judge
from leanbci.recordings.trials import Origin
from leanbci.report.results import Results, Run, least_real, study_name
from leanbci.report.tables.published import PrintedClaim, printed_claim


class _Pair(NamedTuple):
    """One subject under both analyses."""

    first: Run
    second: Run
    protocol: str


class Sample(NamedTuple):
    """What some people say about a claim."""

    datasets: tuple[str, ...]
    protocols: tuple[str, ...]
    origin: Origin
    means: tuple[float, float]  # of the two analyses
    difference: PairedDifference
    is_withheld: bool = False  # the claim is the thesis's, and these people are simulated


@dataclass(frozen=True)
class Finding:
    name: str
    claim: Claim
    metric: Metric
    pooled: Sample
    by_dataset: tuple[Sample, ...]
    printed: PrintedClaim | None
    left_out: tuple[str, ...]  # sentences on those who have results, but do not count


def find(results: Results, claims: Mapping[str, Claim], published: bool) -> list[Finding]:
    """In the order of `claims`. With `published`, every claim counts as one about the thesis."""
    return [_finding(results, name, claim, published) for name, claim in claims.items()]


def _finding(results: Results, name: str, claim: Claim, published: bool) -> Finding:
    pairs, unlike = _pairs(results, claim)
    protocols = {pair.protocol for pair in pairs}
    metric = claim.metric or _usual_metric(protocols)

    def sample(some: Sequence[_Pair]) -> Sample:
        return _sample(some, claim, metric, is_thesis=claim.thesis or published)

    groups: dict[tuple[str, bool], list[_Pair]] = {}
    for pair in pairs:
        groups.setdefault((pair.first.identity.dataset, _is_simulated(pair)), []).append(pair)
    counted = [pair for pair in pairs if not _is_simulated(pair)] or pairs
    left_out = (
        *_count(len(pairs) - len(counted), "simulated, so not pooled with real people"),
        *_count(unlike, "not tested on the same trials by one unbiased protocol"),
    )
    by_dataset = tuple(map(sample, groups.values()))
    printed = printed_claim(name) if claim.thesis else None
    return Finding(name, claim, metric, sample(counted), by_dataset, printed, left_out)


def _pairs(results: Results, claim: Claim) -> tuple[list[_Pair], int]:
    """The subjects who can be compared, and the number of those with both results who cannot."""
    first, second = (
        {
            run.identity: replace(run, outcomes=for_claims(run.outcomes))
            for run in results.runs()
            if study_name(run) == name
        }
        for name in claim.compare
    )
    both = [(run, second[who]) for who, run in first.items() if who in second]
    pairs = [
        _Pair(ours, theirs, protocol)
        for ours, theirs in both
        if (protocol := claim.protocol_among(ours.outcomes.keys() & theirs.outcomes.keys()))
        and _tested_on(ours, protocol) == _tested_on(theirs, protocol)
        # The kappa of one class is NaN.
        and not any(np.isnan(it.value) for it in ours.outcome(protocol).scores)
    ]
    return pairs, len(both) - len(pairs)


def _tested_on(run: Run, protocol: str) -> tuple[object, ...]:
    counts = {each.session: each.n_trials for each in run.outcome(protocol).scores}
    return run.classes, counts, np.ravel(run.outcome(protocol).details.get("truth", ())).tolist()


def _usual_metric(protocols: set[str]) -> Metric:
    offered = (metrics for name, metrics in UNBIASED.items() if name in protocols)
    return "kappa" if all("kappa" in metrics for metrics in offered) else "accuracy"


def _sample(pairs: Sequence[_Pair], claim: Claim, metric: Metric, is_thesis: bool) -> Sample:
    if not pairs:
        return Sample((), (), "real", (np.nan, np.nan), judge(np.empty(0), claim.threshold, 0))
    scores = np.array([[run.score(each.protocol, metric) for run in each[:2]] for each in pairs])
    fewest = min(pair.first.outcome(pair.protocol).scores[0].n_trials for pair in pairs)
    one_trial = (2 if metric == "kappa" else 1) / fewest
    difference = judge(scores[:, 0] - scores[:, 1], claim.threshold, one_trial)
    origin = least_real(pair.first.identity for pair in pairs)
    if is_withheld := is_thesis and origin == "simulated":
        difference = difference._replace(verdict="undecided", subjects_needed=np.nan)
    return Sample(
        tuple(dict.fromkeys(pair.first.identity.dataset for pair in pairs)),
        tuple(dict.fromkeys(pair.protocol for pair in pairs)),
        origin,
        tuple(scores.mean(axis=0).tolist()),
        difference,
        is_withheld,
    )


def _is_simulated(pair: _Pair) -> bool:
    return pair.first.identity.origin == "simulated"


def _count(subjects: int, why: str) -> Iterator[str]:
    if subjects:
        yield f"{subjects} left out: {why}."
