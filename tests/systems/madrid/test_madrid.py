from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from leanbci.errors import InputError
from leanbci.systems.madrid.contrasts import contrast
from tests.planted import make_trials
from tests.systems.helpers import run, values


@pytest.mark.parametrize(("spread", "equal"), [(1.0, True), (4.0, False), (0.25, False)])
def test_the_contrast_is_students_or_welchs_test(spread, equal):
    generator = np.random.default_rng(0)
    first, second = generator.normal(size=40), 0.7 + spread * generator.normal(size=15)
    expected = stats.ttest_ind(first, second, equal_var=equal).pvalue
    assert contrast(first, second).p == pytest.approx(expected)


@pytest.mark.parametrize("factor", [0.99, 1.01])
def test_the_f_test_changes_its_answer_at_the_papers_level(factor):
    limit = stats.f.ppf(1 - 0.025 / 2, 4, 7)
    first, second = stats.zscore(np.arange(5), ddof=1), stats.zscore(np.arange(8), ddof=1) + 2
    first *= np.sqrt(factor * limit)
    expected = stats.ttest_ind(first, second, equal_var=factor < 1).pvalue
    assert contrast(first, second).p == pytest.approx(expected)


def test_contrasts_find_the_sessions_that_differ_and_overrate_the_others():
    weak, strong = (make_trials(60, window=(0.3, 4), depth=depth) for depth in (0, 0.7))
    info = replace(weak.info.take(np.arange(120) % 60), sessions=np.repeat(["1", "3"], 60))
    trials = replace(weak, data=np.concatenate([weak.data, strong.data]), info=info)
    outcome = run("contrasts", "madrid", trials, without_feedback=[1, 2])
    found = values(outcome)
    assert found["effect_without_held_out"] < found["effect_without_fitted"] < 0.4
    assert found["effect_with_held_out"] > 1
    assert (outcome.details["tests"]["with"][..., 1] < 1e-6).all()
    assert (outcome.details["tests"]["without"][..., 1, 1] > 0.025).mean() > 0.8
    with pytest.raises(InputError, match="The sessions are 1, 3"):
        run("contrasts", "madrid", trials, without_feedback=[7])
