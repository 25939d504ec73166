import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from leanbci.decoding.feedback import MIDDLE, RULES, make_rule
from leanbci.errors import InputError


def play(rule, log_odds):
    return [rule.update(np.array([0, each]), 0.04 * at) for at, each in enumerate(log_odds)]


def commands(moves):
    return {at: move.command for at, move in enumerate(moves) if move.command is not None}


@given(st.lists(st.floats(-3, 3), min_size=8, max_size=40), st.integers(1, 8), st.floats(-1, 1))
def test_the_cursors_follow_the_reports_formulas(outputs, n, bias):
    padded = np.array([bias] * (n - 1) + outputs)
    control = 0.005 * (np.convolve(padded, np.ones(n) / n, "valid") - bias)
    for name, expected in (("absolute", control), ("relative", control.cumsum())):
        moves = play(make_rule(name, {"scale": 0.005, "bias": bias, "integrate": n}), outputs)
        np.testing.assert_allclose([move.cursor for move in moves], expected, atol=1e-12)


@pytest.mark.parametrize("name", ["absolute", "relative", "basket"])
def test_without_a_scale_a_confident_model_steers_like_a_timid_one(name):
    outputs = 0.5 + np.random.default_rng(0).normal(size=200)
    timid, confident = (play(make_rule(name), size * outputs) for size in (0.1, 30))
    np.testing.assert_allclose([m.cursor for m in timid], [m.cursor for m in confident], atol=1e-9)
    assert 0 < len(commands(timid)) < 10


def test_the_absolute_cursor_must_return_to_the_centre_between_hits():
    rule = make_rule("absolute", {"scale": 1, "integrate": 1})
    assert commands(play(rule, [0, 2, 2, 0.8, 2, 0.1, 2, -2, 0, -2])) == {1: 1, 6: 1, 9: 0}


def test_the_relative_cursor_is_held_in_the_centre_after_a_hit():
    moves = play(make_rule("relative", {"scale": 0.25, "integrate": 1, "pause": 0.2}), [-1] * 12)
    assert commands(moves) == {3: 0, 11: 0}
    assert [move.cursor for move in moves[3:9]] == [-1, 0, 0, 0, 0, -0.25]


@pytest.mark.parametrize(("output", "basket"), [(-5, 0), (0.1, MIDDLE), (0.3, 1)])
def test_the_ball_lands_when_it_has_fallen_and_not_at_an_edge(output, basket):
    assert commands(play(make_rule("basket", {"scale": 0.04}), [output] * 60)) == {50: basket}


@given(st.lists(st.floats(0.01, 0.98), min_size=2, max_size=30), st.floats(0, 0.99))
def test_accumulation_is_a_first_order_filter_from_the_first_posterior(posteriors, alpha):
    rule = make_rule("evidence", {"smoothing": alpha, "threshold": 0.995, "start": "first"})
    moves = play(rule, np.log(np.divide(posteriors, np.subtract(1, posteriors))))
    expected = signal.lfilter([1 - alpha], [1, -alpha], posteriors, zi=[alpha * posteriors[0]])[0]
    np.testing.assert_allclose([(move.cursor * 0.99 + 1) / 2 for move in moves], expected)


def test_evidence_chooses_among_many_classes_and_then_starts_again():
    rule = make_rule("evidence", {"smoothing": 0.5, "threshold": 0.8, "pause": 0.1})
    moves = [rule.update(np.array([0, 0, 50.0]), 0.04 * at) for at in range(8)]
    assert commands(moves) == {1: 2, 5: 2}  # 1/3, 2/3, 5/6


def test_the_circle_game_ends_in_a_hit_a_miss_or_the_limit():
    def game(probability):
        rule, scores = make_rule("circle"), np.log([1 - probability + 1e-300, probability + 1e-300])
        moves = [rule.trial(scores, "right") for _ in range(10)]
        return next((at + 1, move.command) for at, move in enumerate(moves) if move.ends_game)

    assert [game(each) for each in (1.0, 0.95, 0.1, 0.55)] == [(2, 1), (3, 1), (3, 0), (10, None)]


@pytest.mark.parametrize("name", RULES)
@given(outputs=st.lists(st.floats(-1e6, 1e6), max_size=60))
def test_no_output_takes_the_cursor_off_the_screen(name, outputs):
    assert all(abs(move.cursor) <= 1 for move in play(make_rule(name), outputs))


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("evidence", {"treshold": 0.8}, "Did you mean 'threshold'"),
        ("evidence", {"smoothing": 1}, "below 1"),
        ("basket", {"fall": 0}, "positive"),
        ("relative", {"integrate": 0}, "1 to 1000"),
    ],
)
def test_wrong_options_are_refused(name, options, said):
    with pytest.raises(InputError, match=said):
        make_rule(name, options)


@pytest.mark.parametrize("name", ["absolute", "relative", "basket"])
def test_without_cues_rest_is_quiet_and_clear_imagery_is_not(name):
    """Noise as a window of 0.75 s gives it; in the second minute, 3 s of imagery in every 10."""
    generator, times = np.random.default_rng(0), np.arange(3000) * 0.04
    noise = np.convolve(generator.standard_normal(3018), np.ones(19) / 19**0.5, "valid")
    is_imagining = (times > 60) & (times % 10 < 3)
    rule = make_rule(name, {})
    rule.run_freely(0.75, 0.04)
    outputs = 7 * (noise + 2 + 6 * is_imagining)
    moves = [rule.update(np.array([0, x]), time) for x, time in zip(outputs, times, strict=True)]
    left, right = (times[[move.command == side for move in moves]] for side in (0, 1))
    assert len(left) + np.sum(right < 60) <= 1
    assert len(set(right[right > 60] // 10)) >= 5
