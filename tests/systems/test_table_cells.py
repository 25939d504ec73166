"""Every kind of cell in the five systems' tables, against values worked out on paper."""

import numpy as np
import pytest
from scipy.stats import ttest_rel

from leanbci.errors import InputError
from leanbci.systems.helsinki.method import HelsinkiDecoder
from tests.report.constructed import assert_grid, outcome, run, table


def test_berlins_calibration():
    def subject(name, published, nested, mu):
        outcomes = {
            "pair_cv": outcome(accuracy=published, accuracy_nested=nested),
            "resting_rhythm": outcome(mu_indicator=mu),
        }
        chosen = {"pair": ("feet", "left"), "band": (7, 14), "window": (0.75, 3)}
        return run(name, "berlin", outcomes, choices=chosen)

    header = (
        "Subject | Classes | Band (Hz) | Interval (s) | Accuracy (%, optimistic) | "
        "Accuracy (%, unbiased) | Mu indicator (dB·Hz)"
    )
    expected = f"""{header}
        1    | feet / left | 7-14 | 0.75-3.00 | 90.0 | 85.0 | 30.0
        2    | feet / left | 7-14 | 0.75-3.00 | 70.0 | 55.0 | 5.0
        3    | feet / left | 7-14 | 0.75-3.00 | 65.0 | 55.0 | 1.0
        Mean |             |      |           | 75.0 | 65.0 | 12.0
    """
    runs = [subject(1, 0.9, 0.85, 30), subject(2, 0.7, 0.55, 5), subject(3, 0.65, 0.55, 1)]
    assert_grid(table("table_berlin_training", a=runs), expected)


def test_berlins_games():
    def subject(name, hits):
        metrics, details = {}, {}
        for n, game in enumerate(("absolute", "relative", "basket")):
            values = {"hits": hits - n / 10, "misses": 0.8 - hits, "undecided": 0.2 + n / 10}
            values |= {
                "seconds": 2 + n,
                "bits_per_minute": 10 * hits,
                "bits_per_minute_peak": 9 + n,
            }
            metrics |= {f"{game}_{key}": value for key, value in values.items()}
            details[game] = {"scale": 0.5 + n, "bias": -n}
        return run(name, "berlin", {"cursor_games": outcome(details, **metrics)})

    header = (
        "Subject | Game | Hit (%) | Miss (%) | Undecided (%) | Seconds a trial | Bits/min | "
        "Peak bits/min (optimistic) | Scale | Bias"
    )
    expected = f"""{header}
        1    | absolute | 70.0 | 10.0 | 20.0 | 2.0 | 7.0 | 9.0  | 0.5000 | 0.00
        2    | absolute | 50.0 | 30.0 | 20.0 | 2.0 | 5.0 | 9.0  | 0.5000 | 0.00
        Mean | absolute | 60.0 | 20.0 | 20.0 | 2.0 | 6.0 | 9.0  |        |
        1    | relative | 60.0 | 10.0 | 30.0 | 3.0 | 7.0 | 10.0 | 1.5000 | -1.00
        2    | relative | 40.0 | 30.0 | 30.0 | 3.0 | 5.0 | 10.0 | 1.5000 | -1.00
        Mean | relative | 50.0 | 20.0 | 30.0 | 3.0 | 6.0 | 10.0 |        |
        1    | basket   | 50.0 | 10.0 | 40.0 | 4.0 | 7.0 | 11.0 | 2.5000 | -2.00
        2    | basket   | 30.0 | 30.0 | 40.0 | 4.0 | 5.0 | 11.0 | 2.5000 | -2.00
        Mean | basket   | 40.0 | 20.0 | 40.0 | 4.0 | 6.0 | 11.0 |        |
    """
    assert_grid(table("table_berlin_feedback", a=[subject(1, 0.7), subject(2, 0.5)]), expected)


def test_helsinkis_experiment_averages_over_the_subjects_who_have_a_part():
    def subject(name, hit, **parts):
        tested = {"accuracy_of_left": 0.9, "accuracy_of_right": 0.7, "accuracy": 0.8}
        tested |= {"bits_per_trial": 0.3, "bits_per_minute": 2.2}
        games = {"games_hit": hit, "games_miss": 1, "games_limit": 3}
        found = outcome({"seconds_per_trial": 8}, **parts, **tested, **games)
        return run(name, "helsinki", {"sequential": found})

    header = (
        "Subject | Part 1 (%) | Part 2 (%) | left (%) | right (%) | Test (%) | Bits/trial | "
        "Bits/min | Hit | Miss | Limit"
    )
    expected = f"""{header}
        1    | 50.0 | 65.0 | 90.0 | 70.0 | 80.0 | 0.30 | 2.2 | 9   | 1   | 3
        2    | 60.0 |      | 90.0 | 70.0 | 80.0 | 0.30 | 2.2 | 6   | 1   | 3
        Mean | 55.0 | 65.0 | 90.0 | 70.0 | 80.0 | 0.30 | 2.2 | 7.5 | 1.0 | 3.0
    """
    runs = [subject(1, 9, accuracy_part_1=0.5, accuracy_part_2=0.65)]
    runs.append(subject(2, 6, accuracy_part_1=0.6))
    assert_grid(table("table_helsinki", a=runs), expected)


def test_helsinkis_matching_has_no_mean_of_p():
    def subject(name, matched):
        metrics = {"at_cue": 0.2, "matched": matched, "shuffled": 0.3}
        found = outcome(p_value=0.05, **{f"separation_{key}": metrics[key] for key in metrics})
        return run(name, "helsinki", {"matched_averages": found})

    expected = """
        Subject | At the cue | Matched (optimistic) | Matched, shuffled classes | p
        1       | 0.20       | 0.90                 | 0.30                      | 0.05
        2       | 0.20       | 0.50                 | 0.30                      | 0.05
        Mean    | 0.20       | 0.70                 | 0.30                      |
    """
    assert_grid(table("table_helsinki_matching", a=[subject(1, 0.9), subject(2, 0.5)]), expected)


def test_helsinkis_features():
    chosen = {"pieces": (((10, 12), (1.2, 1.3)), ((0.5, 3), (1.55, 1.6)))}
    evidence = {"ks": np.array([[0.1, 0.2, 0.4], [0.7, 0.3, 0.0]])}
    unused = dict.fromkeys(
        ("pieces", "stored", "stored_labels", "buffer", "retained", "components")
    )
    own = {"kind": HelsinkiDecoder, "regions": ((1, 0), (0, 2)), **unused}
    expected = """
        Subject | Rank | Band (Hz) | Piece (s) | KS statistic (optimistic)
        1       | 1    | 10-12     | 1.20-1.30 | 0.70
        1       | 2    | 0.5-3     | 1.55-1.60 | 0.40
    """
    runs = [run(1, "helsinki", choices=chosen, evidence=evidence, **own)]
    assert_grid(table("table_helsinki_features", a=runs), expected)
    with pytest.raises(InputError, match="method helsinki"):
        table("table_helsinki_features", a=[run(1, "csp")])


def accumulated(name, test, curve=None, **rest):
    details = {"curves": {"lda": curve, "knn": curve}, "smoothing": (0.1, 0.9)}
    frames = {"lda_frames_train": 0.9, "lda_frames_test": test}
    frames |= {"knn_frames_train": 1.0, "knn_frames_test": test - 0.1}
    found = outcome(details | {"thresholds": (0.99, 0.7)}, **frames)
    chosen = {"features": (("C3", 12.0, 10.37), ("C4", 24.0, 4.86))}
    return run(name, "padova", {"accumulation": found}, choices=chosen, **rest)


def test_padovas_frames_and_pairs():
    columns = "Features (discriminant power, %) | lda train (%) | lda test (%) | knn train (%)"
    features = "C3 12 Hz (10.4), C4 24 Hz (4.9)"
    hands = [accumulated(1, 0.8), accumulated(2, 0.6)]
    frames = f"""
        Subject | {columns}  | knn test (%)
        1       | {features} | 90.0 | 80.0 | 100.0 | 70.0
        2       | {features} | 90.0 | 60.0 | 100.0 | 50.0
        Mean    |            | 90.0 | 70.0 | 100.0 | 60.0
    """
    assert_grid(table("table_padova_frames", a=hands), frames)
    pairs = f"""
        Subject | Classes      | {columns}  | knn test (%)
        1       | left / right | {features} | 90.0 | 80.0 | 100.0 | 70.0
        1       | feet / left  | {features} | 90.0 | 75.0 | 100.0 | 65.0
        2       | left / right | {features} | 90.0 | 60.0 | 100.0 | 50.0
    """
    feet = [accumulated(1, 0.75, classes=("feet", "left"))]
    assert_grid(table("table_padova_pairs", a=hands, b=feet), pairs)


def test_padovas_trials():
    # (threshold, smoothing, right / wrong / undecided / seconds)
    first = [[[0.5, 0.1, 0.4, 1], [0.2, 0, 0.8, 3]], [[0.7, 0.3, 0, 0.5], [0.9, 0.1, 0, 2]]]
    second = [[[0.3, 0.1, 0.6, 2], [0, 0, 1, np.nan]], [[0.5, 0.5, 0, 0.7], [0.7, 0.1, 0.2, 3]]]
    runs = [accumulated(1, 0.8, np.array(first)), accumulated(2, 0.8, np.array(second))]
    runs[0].outcomes["accumulation"].details["curves"]["knn"] = np.array(second)
    measures = ("right (%)", "undecided (%)", "time (s)")
    columns = " | ".join(f"{name} {measure}" for name in ("lda", "knn") for measure in measures)
    expected = f"""
        Start       | Threshold | Smoothing | {columns}
        first frame | 0.99      | 0.10      | 40.0 | 50.0 | 1.50 | 30.0 | 60.0  | 2.00
        first frame | 0.99      | 0.90      | 10.0 | 90.0 | 3.00 | 0.0  | 100.0 |
        chance      | 0.70      | 0.10      | 60.0 | 0.0  | 0.60 | 50.0 | 0.0   | 0.70
        chance      | 0.70      | 0.90      | 80.0 | 10.0 | 2.50 | 70.0 | 20.0  | 3.00
    """
    assert_grid(table("table_padova_trials", a=runs), expected)


def test_madrids_windows():
    def subject(name, effect, p):
        """Only the last window, the second channel and the third pair differ from zero."""
        tests = np.zeros((7, 2, 3, 2, 2))
        tests[6, 1, 2] = [[effect, p / 100], [effect / 2, p]]
        details = {"tests": {"with": tests}, "channels": ("C3", "C4"), "pairs": ("ab", "ac", "bc")}
        return run(name, "madrid", {"contrasts": outcome(details)})

    runs = [subject(1, 0.2, 0.02), subject(2, 0.4, 0.03), subject(3, 1.2, 0.9)]
    built = table("table_madrid_windows", a=runs)
    assert len(built.rows) == 42
    assert dict(zip(built.header, map(str, built.rows[-1]), strict=True)) == {
        **{"Feedback": "with", "Classes": "bc", "Channel": "C4", "Window": "tukey"},
        **{"d (optimistic)": "0.60", "Median p (optimistic)": "3.0e-04"},
        **{"Significant (optimistic)": "3 of 3", "d (held out)": "0.30"},
        **{"Median p (held out)": "3.0e-02", "Significant (held out)": "1 of 3"},
    }
    first = ["with", "ab", "C3", "rectangular", "0.00", "under 1e-99"]
    assert list(map(str, built.rows[0][:6])) == first


def test_madrids_feedback():
    def subject(name, *effects):
        metrics = ("without_fitted", "with_fitted", "without_held_out", "with_held_out")
        found = {f"effect_{key}": value for key, value in zip(metrics, effects, strict=True)}
        return run(name, "madrid", {"contrasts": outcome(**found)})

    runs = [subject(1, 0.9, 1.0, 0.2, 0.5), subject(2, 0.7, 1.4, 0.4, 0.9)]
    header = (
        "d without (optimistic) | d with (optimistic) | d without (held out) | d with (held out)"
    )
    expected = f"""
        Subject | {header}
        1       | 0.90 | 1.00 | 0.20 | 0.50
        2       | 0.70 | 1.40 | 0.40 | 0.90
        Mean    | 0.80 | 1.20 | 0.30 | 0.70
    """
    built = table("table_madrid_feedback", a=runs)
    assert_grid(built, expected)
    p = ttest_rel([0.2, 0.4], [0.5, 0.9]).pvalue
    assert any(f"p = {p:.3f} (paired t-test, 2 subjects)" in note for note in built.notes)


def cells(built, row):
    return dict(zip(built.header, map(str, built.rows[row]), strict=True))


def test_table_3_1():
    shares = {"share_asleep": 0.9, "share_awake": 0.7, "share_right": 0.8}
    shares |= {"share_right_midpoint": 0.6, "share_awake_control": 0.95}
    found = outcome({"eye control": []}, wake_delay=3.2, sleep_delay=1.1, **shares)
    chosen = {"choices": {"threshold": 41.26, "overlap": True}, "evidence": {"midpoint": 77.0}}
    built = table("table_3_1", True, a=[run("S", "alpha-switch", {"switching": found}, **chosen)])
    assert cells(built, 0) == {
        **{"Subject": "S", "Source": "ours", "T (µV²)": "41.3", "D (s)": "3.20"},
        **{"Delay to sleep (s)": "1.10", "Asleep, eyes closed": "0.90", "Awake, eyes open": "0.70"},
        **{"Right": "0.80", "Awake, eye control": "0.95", "Overlap": "yes"},
        **{"T by Eq. 3.2": "77.0", "Right by Eq. 3.2": "0.60"},
    }
    assert [*cells(built, 1).values()][:5] == ["its subject 1", "thesis", "31.1", "2.11", ""]


def test_table_3_2_with_equation_3_9():
    line = {"a": 20.0, "b": 50.0, "r_squared": 0.98765, "p_repeat": 0.4, "left_out": 1}
    runs = [run("S", "saccades", evidence={"lines": {"left": line | {"angles": np.ones(9)}}})]
    built = table("table_3_2", True, a=runs)
    assert cells(built, 0) == {
        **{"Direction": "Left", "Subject": "S", "Source": "ours", "a (µV/degree)": "20.00"},
        **{"b (µV)": "50.00", "R²": "0.9877", "p": "0.40", "Saccades": "9", "Left out": "1"},
        **{"m (degrees/µV)": "0.0500", "n (degrees)": "-2.50"},
    }
    printed = ["Left", "its subject 1", "thesis", "17.32", "137.90", "0.9292", ""]
    assert [*cells(built, 1).values()][:7] == printed


def test_table_3_3():
    path = ["right", "down", "left", "down", "right", "up"]
    details = {"path": path, "found": [True, False, True, True, True, True]}
    details |= {"cued_angles": np.full(3, 15), "estimated_angles": np.array([14, 17, 25])}
    rates = {"true_positive_rate": 5 / 6, "false_positive_rate": 0.1, "confirmed_rate": 0.5}
    runs = [run("S", "saccades", {"saccade_path": outcome(details, **rates)})]
    built = table("table_3_3", True, a=runs)
    assert cells(built, 0) == {
        **{"Subject": "S", "Source": "ours", "1 right": "yes", "2 down": "no", "3 left": "yes"},
        **{"4 down": "yes", "5 right": "yes", "6 up": "yes", "Steps": "6", "TP": "0.83"},
        **{"FP": "0.10", "Confirmed": "0.50", "Angle error (degrees)": "2.0"},
    }
    printed = "its subject 2|thesis|yes|yes|yes|no|yes|no|6|0.67|0.00||"
    assert "|".join(cells(built, 2).values()) == printed
