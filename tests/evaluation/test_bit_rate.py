import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import mutual_info_score

from leanbci.evaluation.bit_rate import confusion_bits, wolpaw_bits
from leanbci.systems.berlin.cursor_games import bits_per_minute


def test_the_bit_rates_printed_in_the_papers():
    assert confusion_bits(np.array([[95, 5], [5, 95]])) == pytest.approx(0.71, abs=0.005)
    assert confusion_bits(np.array([[91, 9], [23, 77]])) == pytest.approx(0.38, abs=0.01)  # S2
    assert wolpaw_bits(0.95, 2) == pytest.approx(0.71, abs=0.005)
    assert wolpaw_bits(0.70, 2) == pytest.approx(0.12, abs=0.005)
    assert bits_per_minute(np.ones(10), np.full(10, 8.0)) == pytest.approx(7.5)  # Berlin, 1.1


@given(st.floats(0.501, 0.999), st.integers(2, 6))
def test_wolpaws_formula(p, n):
    expected = np.log2(n) + p * np.log2(p) + (1 - p) * np.log2((1 - p) / (n - 1))
    assert wolpaw_bits(p, n) == pytest.approx(expected, abs=1e-12)
    assert wolpaw_bits(1 - p, 2) == 0


@given(st.lists(st.integers(0, 30), min_size=3, max_size=3))
def test_confusion_bits_are_the_mutual_information_of_equally_likely_classes(wrong):
    counts = np.diag([30 - each for each in wrong]) + np.roll(np.diag(wrong), 1, axis=1)
    expected = mutual_info_score(None, None, contingency=counts) / np.log(2)
    assert confusion_bits(counts * [[1], [2], [5]]) == pytest.approx(expected, abs=1e-9)
