"""What the study file alone shows about its claims: that each compares like with like."""

from collections.abc import Mapping
from dataclasses import asdict
from itertools import combinations
from typing import Any

from leanbci.errors import InputError, unknown
from leanbci.evaluation import make_protocol
from leanbci.evaluation.claims import UNBIASED, Claim, for_claims
from leanbci.evaluation.splits import Split
from leanbci.options import build
from leanbci.report.tables import layout_of
from leanbci.report.tables.published import printed_claim
from leanbci.report.tables.roles import Facts
from leanbci.study.entries import Analysis, Dataset

# What of a split decides the trials that each protocol tests on.
_DECIDES_TEST_TRIALS = {
    "transfer": ("hold_out", "test_trials"),
    "nested_cv": ("hold_out", "sessions"),
    "random_splits": (),
    "cross_subject": ("test_trials",),
}


def check_claim(
    name: str,
    claim: Claim,
    analyses: Mapping[str, Mapping[str, Analysis]],
    datasets: Mapping[str, Dataset],
) -> None:
    """`analyses` are by the name that the study gives them, and then by dataset."""
    for each in claim.compare:
        if each not in analyses:
            raise unknown("analysis", each, analyses)
    first, second = (analyses[each] for each in claim.compare)
    if not (shared := [dataset for dataset in first if dataset in second]):
        cause = "'{}' and '{}' have no dataset in common".format(*claim.compare)
        raise InputError(cause, "A claim compares two analyses on the same people.")
    for dataset in shared:
        _check_same_trials(claim, first[dataset], second[dataset])
        if claim.thesis:
            _check_is_the_thesiss(name, claim, first[dataset], second[dataset])
    for one, other in combinations(shared, 2):
        if twice := _people_of_both(datasets[one], datasets[other]):
            cause = f"{one} and {other} both have subject {twice[0]}, who would count twice"
            raise InputError(cause, "Make a claim for each, or give them different `subjects`.")


def _check_same_trials(claim: Claim, first: Analysis, second: Analysis) -> None:
    both = "'{}' and '{}'".format(*claim.compare)
    protocol = claim.protocol_among(
        {*for_claims(first.protocols)} & {*for_claims(second.protocols)}
    )
    if protocol is None:
        fitting = [name for name in UNBIASED if claim.protocol_among({name})]
        fix = f"Give both {' or '.join(fitting)}." if fitting else "Give `metric: accuracy`."
        raise InputError(f"{both} share no unbiased protocol that the claim can use", fix)
    ours, theirs = (_what_is_tested(each, protocol) for each in (first, second))
    if differing := [key for key in ours if ours[key] != theirs[key]]:
        cause = f"{both} differ in {differing[0]}, so they are not tested on the same trials"
        raise InputError(cause, "Give both the same.")


def _what_is_tested(analysis: Analysis, protocol: str) -> dict[str, Any]:
    split = asdict(build(Split, analysis.split, "split"))
    settings = {f"`{key}`": split[key] for key in _DECIDES_TEST_TRIALS[protocol]}
    if protocol not in ("transfer", "cross_subject"):  # whose options change no test trial
        name = for_claims({each: each for each in analysis.protocols})[protocol]
        options = asdict(make_protocol(name, analysis.protocols[name]))
        options.pop("electrodes", None)
        settings[f"the options of {protocol}"] = options
    return {"`classes`": set(analysis.classes), **settings}


def _check_is_the_thesiss(name: str, claim: Claim, *compared: Analysis) -> None:
    """The thesis's figures only stand beside the methods that they are of."""
    printed = printed_claim(name)
    roles = layout_of(printed.table).roles
    for label, given, each in zip(printed.rows, claim.compare, compared, strict=True):
        facts = Facts.planned(each.method, each.parameters, each.split, each.channels)
        if label in roles and not roles[label](facts):
            cause = f"'{given}' is not what the thesis calls '{label}'"
            raise InputError(cause, "Compare another analysis, or give `thesis: false`.")


def _people_of_both(one: Dataset, other: Dataset) -> list[str]:
    """A public dataset has the same people whatever its task, runs or folder."""
    if one.source != other.source or one.simulate is not None or other.simulate is not None:
        return []
    if one.reader().all_subjects():
        is_same = one.options.get("dataset") == other.options.get("dataset")
    else:
        is_same = (one.folder, one.options) == (other.folder, other.options)
    return sorted(_people(one) & _people(other)) if is_same else []


def _people(dataset: Dataset) -> set[str]:
    source = dataset.reader()
    known = dataset.subjects or source.all_subjects() or source.found_subjects(dataset.folder)
    return set(known) - set(dataset.exclude)
