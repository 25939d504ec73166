"""Our speed against what a user would write with today's libraries, and the same answer."""

from dataclasses import replace
from operator import itemgetter
from time import process_time

import mne
import numpy as np
from pyriemann.spatialfilters import CSP
from scipy.stats import ttest_rel
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import cohen_kappa_score

from leanbci.evaluation.resampling import RandomSplits
from leanbci.evaluation.splits import Split
from leanbci.methods import make_method
from leanbci.methods.folds import assign_folds
from leanbci.methods.thesis.csp_auto import kappa_by_pairs, optimal_pairs
from leanbci.recordings.trials import TrialInfo, Trials
from tests.planted import make_trials, numbered


def timed(work):
    """The answer, and the processor time it took."""
    started = process_time()
    return work(), process_time() - started


def equal_prior_lda():
    return LinearDiscriminantAnalysis("lsqr", priors=[0.5, 0.5])  # its fastest solver


def m_opt():
    trials = make_trials(144, channels=numbered(22), depth=0.15, window=(0.5, 2.5))
    covariances = make_method("csp").extract(trials).blocks["covariance"].values[:, 0, 0, 0]
    y = (trials.info.labels == "right").astype(int)
    assigned = assign_folds(y, 10, 100, seed=0)

    def ours():
        kappas = kappa_by_pairs(covariances, y, assigned, 6)
        return kappas, optimal_pairs(kappas, 0.015)

    def theirs():
        decisions = np.empty((6, *assigned.shape), dtype=int)
        for repeat, fold in np.ndindex(100, 10):
            test = assigned[repeat] == fold
            # Fitted once for all m, which is the baseline's best case. Its filters come sorted
            # by distance from 0.5, so they are put back into pairs.
            csp = CSP(nfilter=22).fit(covariances[~test], y[~test])
            means = [covariances[~test & (y == label)].mean(axis=0) for label in (0, 1)]
            first, second = (np.diag(csp.filters_ @ mean @ csp.filters_.T) for mean in means)
            order = np.argsort(first / second)
            csp.filters_ = csp.filters_[np.column_stack([order[:6], order[:-7:-1]]).ravel()]
            x = csp.transform(covariances)
            for m in range(6):
                lda = equal_prior_lda().fit(x[~test, : 2 * m + 2], y[~test])
                decisions[m, repeat, test] = lda.predict(x[test, : 2 * m + 2])
        kappas = np.array([[cohen_kappa_score(y, each) for each in row] for row in decisions])
        best = 0
        for m in range(1, 6):
            if kappas[m].mean() > kappas[best].mean() + 0.015:
                best = m if ttest_rel(kappas[m], kappas[best]).pvalue < 0.05 else best
        return kappas, best + 1

    return ours, theirs


def grid():
    data = np.random.default_rng(0).normal(size=(160, 2, 1750))
    data[..., 0] = 0  # MNE starts its filter from zero, and we from the first sample
    trials = Trials(data, 250.0, -1.0, ("C3", "C4"), TrialInfo.of(["a", "b"] * 80))
    method = make_method("tfdf")

    def ours():
        return [method.extract(trials).blocks["log_variance"].values[:, :, :, 0]]

    def theirs():
        values = np.empty((160, 34, 36, 2))
        design = {"method": "iir", "phase": "forward", "verbose": "error"}
        for row, band in enumerate(method.bands()):
            butterworth = {"order": 5, "ftype": "butter", "padlen": 0}
            filtered = mne.filter.filter_data(data, 250, *band, iir_params=butterworth, **design)
            for column, (start, end) in enumerate(method.windows()):
                window = filtered[..., round((start + 1) * 250) : round((end + 1) * 250)]
                values[:, row, column] = np.log(window.var(axis=-1, ddof=1))
        return [values]

    return ours, theirs


def csti():
    trials = make_trials(280, channels=numbered(118), depth=0.15)
    method = make_method("csti")
    features = method.extract(replace(trials, data=trials.data.astype(np.float32)))
    tdp = features.blocks["log_variance"].values[:, 0].swapaxes(-1, -2).copy()
    y = (trials.info.labels == "right").astype(int)

    def ours():
        details = RandomSplits().run(method, features, Split(), seed=0).details
        return details["accuracy"], details["chosen"]

    def theirs():
        accuracies, chosen = np.empty(100), np.zeros((100, 118), dtype=bool)
        for repeat, test in enumerate(assign_folds(y, 2, 100, seed=0) == 1):
            segment, channels, lda = plain_csti(tdp[~test], y[~test])
            accuracies[repeat] = lda.score(
                tdp[test, segment][:, channels].reshape(140, -1), y[test]
            )
            chosen[repeat, channels] = True
        return accuracies, chosen

    return ours, theirs


def plain_csti(tdp, y):
    """The best segment, channels and LDA of (trials, segments, channels, 3)."""
    found = []
    for segment in range(5):
        first, second = tdp[y == 0, segment], tdp[y == 1, segment]
        distance = ((first.mean(axis=0) - second.mean(axis=0)) ** 2).sum(axis=1)
        spread = (first.var(axis=0, ddof=1) + second.var(axis=0, ddof=1)).sum(axis=1)
        ranked = np.argsort(-distance / spread)
        for size in range(1, 11):
            x = tdp[:, segment, ranked[:size]].reshape(len(y), -1)
            lda = equal_prior_lda().fit(x, y)
            found.append(((lda.predict(x) != y).sum(), size, segment, ranked[:size], lda))
    return min(found, key=lambda each: each[:3])[2:]


CASES = {
    "m_opt, 100 x 10 folds, 144 trials x 22 channels": (m_opt, 60, 200),
    "1224 regions, 160 trials x 2 channels x 7 s": (grid, 4, 10),
    "CSTI, 100 splits of 140 trials x 118 channels": (csti, 10, 30),
}


def main():
    passed = True
    for name, (case, least, aim) in CASES.items():
        ours, theirs = case()
        # The best of three turns for each side, since a shared machine's speed comes and goes.
        turns = [(timed(ours), timed(theirs)) for _ in range(3)]
        (our_answer, our_time), (their_answer, their_time) = (
            min(side, key=itemgetter(1)) for side in zip(*turns, strict=True)
        )
        same = all(
            np.allclose(a, b, atol=1e-7) for a, b in zip(our_answer, their_answer, strict=True)
        )
        ratio = their_time / our_time
        print(
            f"{name}: {our_time:.3f} s against {their_time:.2f} s, {ratio:.0f}x "
            f"(at least {least}, aim {aim}); {'same answer' if same else 'THE ANSWERS DIFFER'}"
        )
        passed &= same and ratio >= least
    return passed
