import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from leanbci.methods.classifiers import probabilities, train_classifier
from leanbci.methods.linear.lda import fold_decisions, membership, nested_decisions
from tests.planted import literal_lda


def sample(counts, seed, features=5):
    generator = np.random.default_rng(seed)
    y = np.repeat(np.arange(len(counts)), counts)
    x = (
        generator.normal(size=(len(y), features))
        + generator.normal(size=(len(counts), features))[y]
    )
    return x @ generator.normal(size=(features, features)) + 7, y


class_sizes = st.lists(st.integers(10, 40), min_size=2, max_size=4)


@given(counts=st.tuples(st.integers(10, 60), st.integers(10, 60)), seed=st.integers(0, 99))
def test_two_class_posteriors_are_scikit_learns_with_equal_priors(counts, seed):
    x, y = sample(counts, seed)
    theirs = LinearDiscriminantAnalysis("lsqr", priors=[0.5, 0.5]).fit(x, y).predict_proba(x)
    ours = probabilities(train_classifier("lda", x, y).scores(x))
    np.testing.assert_allclose(ours, theirs, atol=1e-3)


@given(counts=class_sizes, seed=st.integers(0, 99))
def test_decisions_are_biosigs(counts, seed):
    x, y = sample(counts, seed)
    decisions = train_classifier("lda", x, y).scores(x).argmax(axis=1)
    np.testing.assert_array_equal(decisions, literal_lda(x, y, x))


@given(counts=class_sizes, seed=st.integers(0, 99))
def test_nested_sizes_and_stacked_folds_equal_separate_fits(counts, seed):
    x, y = sample(counts, seed)
    train = np.arange(len(y)) % 4 != np.arange(4)[:, None]
    together = nested_decisions(x, membership(y, train), x, [1, 3, 5])
    for fold, rows in enumerate(train):
        for column, size in enumerate([1, 3, 5]):
            expected = literal_lda(x[rows, :size], y[rows], x[:, :size])
            np.testing.assert_array_equal(together[fold, :, column], expected)


@given(counts=class_sizes, seed=st.integers(0, 99), features=st.sampled_from([1, 2, 7]))
def test_the_decisions_of_many_folds_equal_separate_fits(counts, seed, features):
    x, y = sample(counts, seed, features)
    train = np.arange(len(y)) % 5 != np.arange(5)[:, None]
    expected = [literal_lda(x[rows], y[rows], x) for rows in train]
    np.testing.assert_array_equal(fold_decisions(x + 1e6, membership(y, train)), expected)


def test_copied_and_constant_features_change_nothing():
    x, y = sample([30, 30], 0)
    padded = np.column_stack([x, x[:, 0], np.full(60, -92.1)])
    plain, redundant = (train_classifier("lda", each, y).scores(each) for each in (x, padded))
    np.testing.assert_allclose(redundant, plain, atol=1e-3)


@pytest.mark.parametrize("name", ["lda", "shrinkage_lda", "svm"])
@pytest.mark.parametrize("n_classes", [2, 3])
def test_each_classifier_separates_unbalanced_classes(name, n_classes):
    y = np.repeat(np.arange(n_classes), [120, 24, 40][:n_classes])
    x = np.random.default_rng(0).normal(size=(len(y), 3)) + 5 * np.eye(3)[y] + 20
    decisions = train_classifier(name, x[::2], y[::2]).scores(x[1::2]).argmax(axis=1)
    assert min((decisions[y[1::2] == k] == k).mean() for k in range(n_classes)) > 0.9
