from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leanbci.recordings.runs import Run, RunReader
from leanbci.recordings.shared_samples import ended_before_overlap, regrouped, with_groups
from leanbci.recordings.trials import TrialInfo, Trials


def windows(starts, length, seed=0):
    signal = np.random.default_rng(seed).normal(size=(3, max(starts) + length)).cumsum(axis=1)
    data = np.float32([signal[:, start : start + length] for start in starts])
    return Trials(data, 100.0, 0.0, ("C3", "Cz", "C4"), TrialInfo.of(["a"] * len(starts)))


@given(
    steps=st.lists(st.sampled_from([0, 1, 50, 150, 200, 333]), min_size=1, max_size=30),
    seed=st.integers(0, 99),
)
def test_groups_are_the_overlapping_windows_in_any_order_baseline_and_scale(steps, seed):
    generator, starts = np.random.default_rng(seed), np.cumsum([0, *steps])
    planted, order = np.cumsum(np.array([0, *steps]) >= 200), generator.permutation(len(starts))
    trials = windows(starts[order], 200, seed)
    data = (trials.data - trials.data.mean(-1, keepdims=True)) / trials.data.std(-1, keepdims=True)
    groups = with_groups(replace(trials, data=data)).info.groups
    together = (groups[:, None] == groups) & (groups > 0) | np.eye(len(groups), dtype=bool)
    assert (together == (planted[order, None] == planted[order])).all()


def test_only_the_window_that_is_decoded_counts():
    trials = with_groups(windows([0, 300, 600], 400))
    assert trials.info.groups.all()
    assert not regrouped(trials, (0.5, 2.5)).info.groups.any()


@pytest.mark.parametrize(("step", "end", "shared"), [(400, 4, 0), (300, 3, 0), (200, 4, 6)])
def test_a_last_second_that_runs_into_the_next_trial_is_given_up(step, end, shared):
    trials = ended_before_overlap(with_groups(windows(range(0, 6 * step, step), 400)))
    assert (trials.tmax, np.count_nonzero(trials.info.groups)) == (end, shared)
    assert len(trials.notes) == (end < 4)


def test_flat_trials_and_strong_mains_tie_nothing():
    trials = windows(range(0, 4000, 200), 200)
    trials.data[:] += 100 * np.sin(np.arange(200) * np.pi / 2, dtype=np.float32)
    trials.data[:2] = 0
    assert not with_groups(trials).info.groups.any()


@pytest.mark.parametrize("pattern", ["graz2b/B01*", "riken/SubA*", "graz2003/*.npz", "austin/S4*"])
def test_no_real_trials_share_samples(real_data, pattern):
    reader = RunReader()
    for path in sorted(real_data.glob(pattern)):
        reader.add(Run(path))
    assert not reader.joined().info.groups.any()
