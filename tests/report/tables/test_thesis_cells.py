"""Every kind of cell in the tables of chapters 4 to 7, against values worked out on paper.

Rows marked "thesis" and "quoted" are as printed there, for the subjects shown.
"""

import numpy as np
import pytest
from scipy.stats import ttest_rel

from leanbci.errors import InputError
from leanbci.evaluation.base import Outcome, Score
from leanbci.recordings.trials import Identity, TrialInfo, Trials
from tests.report.constructed import assert_grid, decoder, outcome, run, table

CENTRAL = ("FC3", "FCz", "FC4", "C5", "C3", "C1", "Cz", "C2", "C4", "C6", "CP3", "CPz", "CP4")
THREE = ("C3", "Cz", "C4")
TDP = {"features": "tdp"}
FOUR = ("feet", "left", "right", "tongue")


def transferred(method, *pairs, subjects="123", **rest):
    """A run for each (peak, at the trained window) of kappa; accuracies are 0.1 less."""
    scores = [
        outcome(kappa_peak=peak, kappa=fixed, accuracy_peak=peak - 0.1, accuracy=fixed - 0.1)
        for peak, fixed in pairs
    ]
    return [run(n, method, {"transfer": s}, **rest) for n, s in zip(subjects, scores, strict=False)]


def accurate(method, *accuracies, **rest):
    """Subjects aa and al. No other metric has these values."""
    pairs = [(0.99, accuracy + 0.1) for accuracy in accuracies]
    return transferred(method, *pairs, subjects=("aa", "al"), **rest)


def test_table_4_1_is_the_sample_deviation_over_m_of_the_mean_over_repeats():
    curves = [[[0.1, 0.3], [0.4, 0.4], [0.5, 0.7]], [[0.9, 0.7], [0.1, 0.3]], [[0.5, 0.6]]]
    runs = [run(n, "csp-auto", evidence={"kappa": np.array(c)}) for n, c in enumerate(curves, 1)]
    built = table("table_4_1", a=runs)
    # The means are 0.2, 0.4, 0.6; then 0.8, 0.2, whose deviation is 0.6 / sqrt(2); then only one.
    assert_grid(built, "Quantity | Source | 1 | 2 | 3 \n SD of kappa | ours | 0.20 | 0.42 |")
    assert "m = 1 to 3" in " ".join(built.notes)


def test_table_4_2_is_the_limit_and_not_the_choice():
    runs = [run(n, "csp-auto", choices={"pairs": n, "max_pairs": 5 + n}) for n in (1, 2)]
    assert_grid(table("table_4_2", a=runs), "Quantity | Source | 1 | 2 \n M | ours | 6 | 7")


@pytest.mark.parametrize("name", ["table_4_3", "table_4_4"])
def test_tables_4_3_and_4_4(name):
    chosen = transferred("csp-auto", (0.9, 0.8), (0.5, 0.2))
    for pairs, each in zip((1, 4), chosen, strict=True):
        each.model.decoder.choices.update(pairs=pairs, max_pairs=9)
    fixed = transferred("csp", (0.7, 0.6), (0.3, 0.1), choices={"pairs": 3})
    expected = """
        Method        | Source           | 1    | 2    | Mean
        m_opt         | ours             | 1    | 4    | 2.5
        kappa (m_opt) | ours, optimistic | 0.90 | 0.50 | 0.70
        kappa (m_opt) | ours, unbiased   | 0.80 | 0.20 | 0.50
        kappa (m = 3) | ours, optimistic | 0.70 | 0.30 | 0.50
        kappa (m = 3) | ours, unbiased   | 0.60 | 0.10 | 0.35
    """
    assert_grid(table(name, a=chosen, b=fixed), expected)


def test_table_4_6():
    second = (*CENTRAL, "FC1", "FC2", "CP1", "CP2")
    caps = [(*second, "P1", "Pz", "P2", "Fz", "POz"), (*second, "P1", "Pz", "P2"), second, CENTRAL]
    analyses = {
        f"a{n}": transferred("csp-auto", (0.9 - n / 10, 0.4 - n / 10), cap=cap)
        for n, cap in enumerate(caps)
    }
    expected = """
        Method   | Source           | 1    | Mean
        Full cap | ours, optimistic | 0.90 | 0.90
        Full cap | ours, unbiased   | 0.40 | 0.40
        Subset 1 | ours, optimistic | 0.80 | 0.80
        Subset 1 | ours, unbiased   | 0.30 | 0.30
        Subset 2 | ours, optimistic | 0.70 | 0.70
        Subset 2 | ours, unbiased   | 0.20 | 0.20
        Subset 3 | ours, optimistic | 0.60 | 0.60
        Subset 3 | ours, unbiased   | 0.10 | 0.10
    """
    assert_grid(table("table_4_6", **analyses), expected)
    assert_grid(table("table_4_6", **dict(reversed(analyses.items()))), expected)


def test_table_5_1():
    segments = {"alternatives": {"0-2": 0.61, "0.5-2.5": 0.72}}
    found = outcome(segments, accuracy=0.5, kappa=0.1, kappa_peak=0.2)
    runs = [run("aa", "csti", {"transfer": found}, window=(0.5, 2.5))]
    expected = """
        Subject | 0-2 s (ours) | 0-2 s (thesis) | 0.5-2.5 s (ours) | 0.5-2.5 s (thesis) | {}
        aa      | 0.61         | 0.53           | 0.72             | 0.67               | 0.5-2.5
    """
    built = table("table_5_1", published=True, a=runs)
    assert_grid(built, expected.format("Chosen in training, s (ours)"))


def test_table_5_2_counts_the_chosen_electrodes():
    long = accurate("csl", 0.6, 0.8, cap=CENTRAL, channels=(0, 1, 2))
    timed = accurate("csti", 0.7, 1.0, cap=CENTRAL, channels=(4,))
    expected = """
        Subject | CSL electrodes (ours) | CSTI electrodes (ours) | CSL (ours) | CSTI (ours)
        aa      | 3                     | 1                      | 0.60       | 0.70
        al      | 3                     | 1                      | 0.80       | 1.00
        Mean    | 3.0                   | 1.0                    | 0.70       | 0.85
    """
    assert_grid(table("table_5_2", a=long, b=timed), expected)


def test_table_5_3():
    analyses = {
        "a": accurate("csp", 0.51, 0.61),
        "b": accurate("csp", 0.52, 0.62, parameters=TDP),
        "c": accurate("bandpower", 0.53, 0.63, cap=THREE),
        "d": accurate("bandpower", 0.54, 0.64, cap=THREE, parameters=TDP),
        "e": accurate("csl", 0.55, 0.65),
        "f": accurate("csti", 0.56, 0.66),
    }
    labels = ("CSP BP", "CSP TDP", "3C BP", "3C TDP", "CSL", "CSTI")
    expected = f"""
        Subject | {" | ".join(f"{label} (ours)" for label in labels)}
        aa      | 0.51 | 0.52 | 0.53 | 0.54 | 0.55 | 0.56
        al      | 0.61 | 0.62 | 0.63 | 0.64 | 0.65 | 0.66
        Mean    | 0.56 | 0.57 | 0.58 | 0.59 | 0.60 | 0.61
    """
    assert_grid(table("table_5_3", **analyses), expected)
    assert_grid(table("table_5_3", **dict(reversed(analyses.items()))), expected)


def test_table_5_4_places_each_set_of_electrodes():
    places = [THREE, ("C5", "C1", "C2"), ("C1", "C2", "C6"), ("FC3", "FCz", "FC4")]
    places.append(("CP3", "CPz", "CP4"))
    analyses = {
        f"a{tenth}{n}": accurate("bandpower", tenth / 10 + n / 100, cap=cap, parameters=parameters)
        for tenth, parameters in ((6, {}), (7, TDP))
        for n, cap in enumerate(places)
    }
    labels = ("Standard", "Left", "Right", "Forward", "Backward")
    expected = f"""
        Subject | Features | {" | ".join(f"{label} (ours)" for label in labels)}
        aa      | BP       | 0.60 | 0.61 | 0.62 | 0.63 | 0.64
        aa      | TDP      | 0.70 | 0.71 | 0.72 | 0.73 | 0.74
    """
    assert_grid(table("table_5_4", **analyses), expected)
    assert_grid(table("table_5_4", **dict(reversed(analyses.items()))), expected)


def chosen_in_splits(subject, method, *splits):
    chosen = np.array([[name in split for name in "ABCDEF"] for split in splits])
    details = {"chosen": chosen, "channels": tuple("ABCDEF")}
    return run(subject, method, {"random_splits": outcome(details)})


def test_tables_5_5_and_5_6():
    long = [chosen_in_splits("aa", "csl", "AB", "ACD"), chosen_in_splits("al", "csl", "A", "B")]
    timed = [chosen_in_splits("aa", "csti", "AEF", "EF"), chosen_in_splits("al", "csti", "ABCDE")]
    union = """
        Subject | CSL (ours) | CSTI (ours) | IR(CSL : CSTI), % (ours)
        aa      | 4          | 3           | 25
        al      | 2          | 5           | 100
        Mean    | 3.0        | 4.0         | 62.5
    """
    assert_grid(table("table_5_5", a=long, b=timed), union)
    always = """
        Method | Source | aa  | al
        CSL    | ours   | A   | none
        CSTI   | ours   | E F | A B C D E
    """
    assert_grid(table("table_5_6", a=long, b=timed), always)


def over_splits(subject, method, accuracies, mean, deviation):
    found = outcome({"accuracy": np.array(accuracies)}, accuracy=mean, accuracy_sd=deviation)
    return run(subject, method, {"random_splits": found})


def test_table_5_7_has_means_and_deviations_and_tests_each_subjects_splits():
    long = [over_splits("aa", "csl", [0.5, 0.6, 0.7], 0.6, 0.1)]
    long.append(over_splits("av", "csl", [0.4, 0.7, 1.0], 0.7, 0.3))
    timed = [over_splits("aa", "csti", [0.7, 0.9, 0.8], 0.8, 0.1)]
    timed.append(over_splits("av", "csti", [0.7, 0.5, 0.3], 0.5, 0.2))
    expected = """
        Subject | Statistic | CSL (ours) | CSTI (ours)
        aa      | mean      | 0.60       | 0.80
        aa      | SD        | 0.10       | 0.10
        av      | mean      | 0.70       | 0.50
        av      | SD        | 0.30       | 0.20
        Mean    | mean      | 0.65       | 0.65
        Mean    | SD        | 0.20       | 0.15
    """
    assert_grid(table("table_5_7", a=long, b=timed), expected)
    first, second = table("table_5_7", published=True, a=long, b=timed).tests
    assert (first.comparison, first.pairs, first.published) == ("CSTI vs CSL, aa", 3, "< 0.01")
    assert first.p == pytest.approx(ttest_rel([0.7, 0.9, 0.8], [0.5, 0.6, 0.7]).pvalue)
    assert (second.comparison, second.published) == ("CSTI vs CSL, av", "")


def test_table_6_2_counts_the_grid_and_what_fitted():
    fitting = np.array([[0.5, 2.5], [0.7, 2.7], [0.5, 3.0]])
    built = table("table_6_2", a=[run(1, "tfdf", evidence={"windows": fitting})])
    kinds = ("ours", "ours, fitting the epochs")
    expected = f"""
        Window | {" | ".join(f"{width} Hz ({kind})" for width in (4, 8) for kind in kinds)}
        2 s    | 228 | 38 | 180 | 30
        2.5 s  | 228 | 19 | 180 | 15
        3 s    | 228 | 0  | 180 | 0
    """
    assert_grid(built, expected)
    assert built.notes[0] == "1224 regions in all: 102 fit the epochs, and 1122 are left out."


def with_sessions(method, *regions):
    decoders = [decoder(choices={"band": band, "window": window}) for band, window in regions]
    by_session = dict(zip("123", decoders, strict=False))
    return [run(1, method, by_session=by_session, evidence={"regions_left_out": 7})]


def test_table_6_3_by_session_beside_the_thesiss():
    tfdf = with_sessions("tfdf", ((10, 14), (0.5, 2.5)), ((14, 18), (0.7, 2.7)))
    fscore = with_sessions("fscore", ((8, 12), (0.9, 3.4)), ((6, 10), (1.1, 4.1)))
    built = table("table_6_3", published=True, a=tfdf, b=fscore)
    columns = [f"{label} {what}" for what in ("band", "window") for label in ("TFDF", "F score")]
    expected = f"""
        Subject | Session | {" | ".join(f"{name} (ours) | {name} (thesis)" for name in columns)}
        1 | 1 | 10-14 | 10-14 | 8-12 | 11-15 | 0.5-2.5 | 2.9-4.9 | 0.9-3.4 | 0.9-3.4
        1 | 2 | 14-18 | 10-14 | 6-10 | 10-14 | 0.7-2.7 | 2.3-4.3 | 1.1-4.1 | 0.9-3.9
    """
    assert_grid(built, expected)
    assert built.notes[1:4] == (
        "7 regions of the grid do not fit the epochs and are left out.",
        "TFDF: of 2 bands, 1 equal the thesis's and 1 overlap it.",
        "F score: of 2 bands, 0 equal the thesis's and 1 overlap it.",
    )


def test_table_6_5_with_the_printed_rows_and_the_tests():
    analyses = {
        "a": transferred("tfdf", (0.9, 0.8), (0.7, 0.4)),
        "b": transferred("fscore", (0.8, 0.5), (0.4, 0.3)),
        "c": transferred("bandpower", (0.6, 0.3), (0.2, -0.1)),
        "d": transferred("csp", (0.5, 0.4), (0.1, 0.0)),
    }
    expected = """
        Method            | Source           | 1    | 2     | Mean
        TFDF              | ours, optimistic | 0.90 | 0.70  | 0.80
        TFDF              | ours, unbiased   | 0.80 | 0.40  | 0.60
        TFDF              | thesis           | 0.44 | 0.24  | 0.62
        F score           | ours, optimistic | 0.80 | 0.40  | 0.60
        F score           | ours, unbiased   | 0.50 | 0.30  | 0.40
        F score           | thesis           | 0.39 | 0.25  | 0.60
        without CSP       | ours, optimistic | 0.60 | 0.20  | 0.40
        without CSP       | ours, unbiased   | 0.30 | -0.10 | 0.10
        without CSP       | thesis           | 0.40 | 0.24  | 0.53
        with CSP          | ours, optimistic | 0.50 | 0.10  | 0.30
        with CSP          | ours, unbiased   | 0.40 | 0.00  | 0.20
        with CSP          | thesis           | 0.28 | 0.13  | 0.42
        FBCSP (1st place) | quoted           | 0.40 | 0.21  | 0.60
        CSSD (2nd place)  | quoted           | 0.43 | 0.21  | 0.58
        NTSPP (3rd place) | quoted           | 0.19 | 0.12  | 0.46
    """
    built = table("table_6_5", published=True, **analyses)
    assert_grid(built, expected)
    tests = {test.comparison: test for test in built.tests}
    ours, quoted = tests["TFDF vs F score"], tests["TFDF vs FBCSP (1st place)"]
    assert ours.p == pytest.approx(ttest_rel([0.9, 0.7], [0.8, 0.4]).pvalue)
    assert quoted.p == pytest.approx(ttest_rel([0.9, 0.7], [0.40, 0.21]).pvalue)
    unbiased = ttest_rel([0.8, 0.4], [0.3, -0.1 + 1e-12]).pvalue
    assert tests["TFDF vs without CSP"].p_unbiased == pytest.approx(unbiased, abs=1e-6)
    assert (ours.pairs, ours.published, np.isnan(quoted.p_unbiased)) == (2, "0.29", True)
    assert [str(cell) for cell in built.test_table().rows[3]] == [
        *("TFDF vs with CSP", "2", "0.1257", "0.0000", "0.01")  # t = 5 on one degree of freedom
    ]


def test_the_printed_mean_stands_only_under_all_of_the_thesiss_subjects():
    everyone = transferred("csp", *[(0.5, 0.4)] * 9, subjects="123456789")
    printed = table("table_6_5", published=True, a=everyone).rows[2]
    assert (printed[:2], str(printed[-1])) == (("with CSP", "thesis"), "0.42")  # they average 0.41


def test_a_test_can_leave_out_a_subject():
    def three(method, *accuracies):
        return transferred(method, *[(1, a) for a in accuracies], subjects=("aa", "av", "ay"))

    long, timed = three("csl", 0.5, 0.9, 0.6), three("csti", 0.7, 0.2, 0.9)
    (test,) = table("table_5_2", published=True, a=long, b=timed).tests
    assert (test.comparison, test.pairs) == ("CSTI vs CSL, without av", 2)
    assert test.p == pytest.approx(ttest_rel([0.7, 0.9], [0.5, 0.6]).pvalue)


def test_table_6_6():
    def chose(method, candidate, band, window):
        return [run(1, method, choices={"candidate": candidate, "band": band, "window": window})]

    tfdf, fscore = chose("tfdf", "a-p", (8, 12), (1, 3)), chose("fscore", "l-a", (9, 17), (2, 4.5))
    names = [
        f"{n} {what} (ours)" for what in ("pairs", "band", "window") for n in ("TFDF", "F score")
    ]
    expected = f"Subject | {' | '.join(names)} \n 1 | a-p | l-a | 8-12 | 9-17 | 1.0-3.0 | 2.0-4.5"
    assert_grid(table("table_6_6", a=tfdf, b=fscore), expected)


def test_table_6_7_is_accuracy_in_per_cent_with_physical_electrodes():
    pairs = ("FC3-C3", "FC4-C4")
    analyses = {
        "a": transferred("tfdf", (1.0, 0.9), (0.8, 0.6), cap=pairs),
        "b": transferred("fscore", (0.95, 0.85), (0.75, 0.65), cap=pairs),
        "c": transferred("csp", (0.7, 0.62), (0.9, 0.7), cap=CENTRAL),
    }
    expected = """
        Method  | Source           | #E    | 1     | 2     | Mean
        TFDF    | ours, optimistic | 4.00  | 90.00 | 70.00 | 80.00
        TFDF    | ours, unbiased   | 4.00  | 80.00 | 50.00 | 65.00
        F score | ours, optimistic | 4.00  | 85.00 | 65.00 | 75.00
        F score | ours, unbiased   | 4.00  | 75.00 | 55.00 | 65.00
        CSP     | ours, optimistic | 13.00 | 60.00 | 80.00 | 70.00
        CSP     | ours, unbiased   | 13.00 | 52.00 | 60.00 | 56.00
    """
    assert_grid(table("table_6_7", **analyses), expected)
    compared = table("table_6_7", published=True, **analyses).comparisons
    assert compared[0] == ("TFDF", "1", pytest.approx(90), 87.23, "accuracy (%)")
    assert len(compared) == 6


def cross_validated(method, published, nested, **rest):
    by_session = (dict(zip("12345", values, strict=False)) for values in (published, nested))
    found = [outcome(accuracy=values, kappa=dict.fromkeys(values, 0)) for values in by_session]
    return [run(1, method, dict(zip(("cv", "nested_cv"), found, strict=True)), **rest)]


def test_how_often_the_f_score_wins_by_session():
    tfdf = cross_validated("tfdf", [0.5, 0.5, 0.5, 0.1 + 0.2, 0.9], [0.7, 0.7, 0.7, 0.7, 0.5])
    fscore = cross_validated("fscore", [0.6, 0.7, 0.8, 0.3, 0.8], [0.6, 0.6, 0.6, 0.6, 0.6])
    expected = """
        Source           | Cases | F score better | Equal | TFDF better | F score better (%)
        ours, optimistic | 5     | 3              | 1     | 1           | 60.0
        ours, unbiased   | 5     | 1              | 0     | 4           | 20.0
        thesis           |       |                |       |             | 63.0
    """
    built = table("fscore_wins-2b", published=True, a=tfdf, b=fscore)
    assert_grid(built, expected)
    assert [(each.ours, each.published) for each in built.comparisons] == [(60, 63)]


def test_how_often_the_f_score_wins_by_set_of_channels():
    def rivals(*accuracies):
        return {"candidate_accuracy": dict(zip(("a-a", "a-p", "l-l"), accuracies, strict=True))}

    tfdf = cross_validated("tfdf", [0.9], [0.7], evidence=rivals(0.6, 0.6, 0.9))
    fscore = cross_validated("fscore", [0.8], [0.6], evidence=rivals(0.7, 0.8, 0.5))
    expected = """
        Source           | Cases | F score better | Equal | TFDF better | F score better (%)
        ours, optimistic | 3     | 2              | 0     | 1           | 66.7
        ours, unbiased   | 1     | 0              | 0     | 1           | 0.0
        thesis           |       |                |       |             | 74.1
    """
    assert_grid(table("fscore_wins-2a", published=True, a=tfdf, b=fscore), expected)


REGIONS = {
    "feet": ((20, 28), (0.5, 3.5)),
    "left": ((8, 12), (0.7, 2.7)),
    "right": ((8, 12), (0.7, 2.7)),
    "tongue": ((10, 18), (0.9, 2.9)),
}
OTHER_REGIONS = dict.fromkeys(FOUR, ((9, 13), (1.1, 4.1)))


def with_regions(subject, regions, outcomes=None, **rest):
    grid = {"bands": np.array([[8, 12], [8, 16]]), "windows": np.array([[0.5, 2.5], [0.5, 3.5]])}
    chosen = {"classes": FOUR, "choices": {"regions": regions}, "evidence": grid}
    return run(subject, "mftfs", outcomes, **chosen, **rest)


def test_table_7_1_has_the_smaller_p_of_each_class_and_of_its_rest():
    p_values = [[[0.1, 0.9], [0.9, 0.5]], [[0.9, 0.2], [0.6, 0.9]]]
    p_values += [[[0.3, 0.9], [0.7, 0.9]], [[0.9, 0.4], [0.9, 0.8]]]
    normality = {"normality": outcome({"p_values": np.array(p_values)})}
    built = table("table_7_1", a=[with_regions(1, REGIONS, normality)])
    expected = """
        Quantity          | Source | left    | right   | feet    | tongue
        Band (Hz)         | ours   | 8-12    | 8-12    | 20-28   | 10-18
        Window (s)        | ours   | 0.7-2.7 | 0.7-2.7 | 0.5-3.5 | 0.9-2.9
        Mardia's p, class | ours   | 0.200   | 0.300   | 0.100   | 0.400
        Mardia's p, rest  | ours   | 0.600   | 0.700   | 0.500   | 0.800
    """
    assert_grid(built, expected)
    assert "Subject 1: 3 different regions." in built.notes


def test_table_7_1_shows_the_thesiss_values_only_with_its_subject():
    def sources(*subjects):
        runs = [with_regions(n, OTHER_REGIONS if n == 7 else REGIONS) for n in subjects]
        return [row[1:3] for row in table("table_7_1", published=True, a=runs).rows]

    assert sources(1, 2) == [("ours", "8-12"), ("ours", "0.7-2.7")]
    assert sources(1, 7)[0] == ("ours", "9-13")
    assert [source for source, _ in sources(1, 7)] == ["ours", "thesis"] * 2


def test_table_7_2_counts_training_trials_of_the_analysiss_classes():
    labels = ["left", "right"] * 7 + ["other"]
    flagged = np.isin(np.arange(15), [0, 1, 2, 9, 14])
    info = TrialInfo.of(labels, is_test=np.isin(np.arange(15), range(8, 14)), artefact=flagged)
    trials = Trials(np.zeros((15, 1, 1)), 1, 0, ("C3",), info, Identity("d", "k3"))
    labels = ("Training", "Clean", "With artefacts", "With artefacts, %", "Test")
    expected = f"Subject | {' | '.join(f'{n} (ours)' for n in labels)} \n k3 | 8 | 5 | 3 | 38 | 6"
    assert_grid(table("table_7_2", trials=[trials], a=[run("k3", "mftfs")]), expected)
    with pytest.raises(InputError, match="lacks the epochs of subject k3"):
        table("table_7_2", a=[run("k3", "mftfs")])


def test_tables_7_3_and_7_4():
    runs = [with_regions(1, REGIONS), with_regions(2, OTHER_REGIONS)]
    regions = """
        Subject | Region     | left (ours) | right (ours) | feet (ours) | tongue (ours)
        1       | Band (Hz)  | 8-12        | 8-12         | 20-28       | 10-18
        1       | Window (s) | 0.7-2.7     | 0.7-2.7      | 0.5-3.5     | 0.9-2.9
        2       | Band (Hz)  | 9-13        | 9-13         | 9-13        | 9-13
        2       | Window (s) | 1.1-4.1     | 1.1-4.1      | 1.1-4.1     | 1.1-4.1
    """
    assert_grid(table("table_7_3", a=runs), regions)
    shares = """
        Band  | 2 s (ours) | 3 s (ours) | Total (ours)
        4 Hz  | 25.0       | 50.0       | 75.0
        8 Hz  | 12.5       | 12.5       | 25.0
        Total | 37.5       | 62.5       | 100.0
    """
    assert_grid(table("table_7_4", a=runs), shares)


def test_table_7_6():
    expected = """
        Method | Source           | 1    | 2    | 3    | Mean
        MFTFS  | ours, optimistic | 0.90 | 0.50 | 0.40 | 0.60
        MFTFS  | ours, unbiased   | 0.70 | 0.10 | 0.10 | 0.30
    """
    runs = transferred("mftfs", (0.9, 0.7), (0.5, 0.1), (0.4, 0.1))
    assert_grid(table("table_7_6", a=runs), expected)


def test_table_7_8():
    every = [with_regions("k3", REGIONS)]
    clean = [with_regions("k3", OTHER_REGIONS, split={"train_trials": "clean"})]
    expected = """
        Subject | Trials, region    | left (ours) | right (ours) | feet (ours) | tongue (ours)
        k3      | All, Band (Hz)    | 8-12        | 8-12         | 20-28       | 10-18
        k3      | All, Window (s)   | 0.7-2.7     | 0.7-2.7      | 0.5-3.5     | 0.9-2.9
        k3      | Clean, Band (Hz)  | 9-13        | 9-13         | 9-13        | 9-13
        k3      | Clean, Window (s) | 1.1-4.1     | 1.1-4.1      | 1.1-4.1     | 1.1-4.1
    """
    assert_grid(table("table_7_8", a=every, b=clean), expected)


def trained_on(trials, pairs, nested, n_trials=20, method="mftfs"):
    runs = transferred(method, *pairs, split={"train_trials": trials})
    for each, kappa in zip(runs, nested, strict=True):
        scores = Score("kappa", kappa, n_trials), Score("accuracy", 1 - kappa, n_trials)
        each.outcomes["nested_cv"] = Outcome(scores)
    return runs


def test_tables_7_7_and_7_10():
    every = trained_on("all", [(0.9, 0.3), (0.4, 0.35)], nested=[0.2, 0.6])
    clean = trained_on("clean", [(0.7, 0.1), (0.8, 0.55)], nested=[0.5, 0.3])
    both = """
        Method | Source           | 1    | 2    | Mean
        All    | ours, optimistic | 0.90 | 0.40 | 0.65
        All    | ours, unbiased   | 0.30 | 0.35 | 0.32
        Clean  | ours, optimistic | 0.70 | 0.80 | 0.75
        Clean  | ours, unbiased   | 0.10 | 0.55 | 0.33
    """
    assert_grid(table("table_7_7", b=clean, a=every), both)
    picked = """
        Method | Source           | 1    | 2    | Mean
        MFTFS  | ours, optimistic | 0.90 | 0.80 | 0.85
        MFTFS  | ours, unbiased   | 0.10 | 0.35 | 0.22
    """
    assert_grid(table("table_7_10", a=every, b=clean), picked)


def test_table_7_10_refuses_scores_from_different_trials_and_names_another_method():
    every = trained_on("all", [(0.9, 0.3)], [0.2], method="csp")
    with pytest.raises(InputError, match="different trials of subject 1"):
        table("table_7_10", a=every, b=trained_on("clean", [(0.7, 0.1)], [0.5], n_trials=15))
    clean = trained_on("clean", [(0.7, 0.1)], [0.5], method="csp")
    assert table("table_7_10", a=every, b=clean).rows[0][0] == "csp"
