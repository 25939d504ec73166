"""inspect, calibrate and predict, on recordings with a planted answer."""

import csv
import json
import shlex
from dataclasses import replace

import h5py
import mne
import numpy as np
import pytest

from leanbci import store
from leanbci.calibration import fitting
from leanbci.calibration.preparing import prepare, working_rate
from leanbci.evaluation.base import Result
from leanbci.evaluation.crossval import NestedCv
from leanbci.methods import make_method
from leanbci.methods.model import Model
from leanbci.recordings.trials import TrialInfo, Trials
from tests.recordings.planted import planted, write_brainvision, write_xdf

MONDAY, TUESDAY = planted(0), planted(1)
QUICK = ("--cv", "repeats=1", "--cv", "folds=4")


@pytest.fixture(autouse=True)
def no_figures(request, monkeypatch):
    """Drawing takes most of a small calibration's time, so only the tests of the report draw."""
    if "report" not in request.node.name:
        monkeypatch.setattr("leanbci.calibration.page.signal_plots", lambda *_: [])
        monkeypatch.setattr("leanbci.calibration.page.model_plots", lambda _: [])
        monkeypatch.setattr("leanbci.calibration.page.electrodes_plot", lambda _: "")


@pytest.fixture
def calibrate(leanbci, tmp_path):
    def run(*arguments, method="fscore", fails=False, out=tmp_path / "out"):
        result = leanbci(
            "calibrate", *QUICK, *arguments, "--method", method, "--out", out, fails=fails
        )
        if fails:
            assert not out.exists()
            return error_line(result)
        return json.loads((out / "summary.json").read_text()) | {"said": result.output}

    return run


@pytest.fixture(scope="module")
def model(leanbci, tmp_path_factory):
    folder = tmp_path_factory.mktemp("monday")
    file = MONDAY.named(left="1", right="2").fif(folder / "a_raw.fif")
    options = ["--method", "fscore", "--classes", "left=1,right=2", *QUICK]
    leanbci("calibrate", file, *options, "--out", folder)
    return folder / "model.h5"


@pytest.fixture
def predict(leanbci, model, tmp_path):
    def run(*arguments, model=model, fails=False):
        out = tmp_path / "predictions.csv"
        result = leanbci("predict", model, *arguments, "--out", out, fails=fails)
        if fails:
            assert not out.exists()
            return error_line(result)
        rows = list(csv.DictReader(out.read_text().splitlines()))
        return {key: [row[key] for row in rows] for key in rows[0]} | {"said": result.output}

    return run


def error_line(result):
    assert "Traceback" not in result.output
    line = result.stderr.splitlines()[-1]
    assert line.startswith("Error: ")
    return line


def test_inspect_states_the_facts_and_a_command_that_works(leanbci, tmp_path):
    run = replace(MONDAY, channels=("C3..", "EEG Cz-REF", "c4", "Ch 4")).named(
        left="T1", right="T2"
    )
    run = replace(run, data=run.data * [[1], [0], [1], [1]])
    file = run.csv(tmp_path / "my run.csv")
    facts = json.loads(leanbci("inspect", file, "--json").stdout)
    assert (facts["sfreq"], facts["duration"], facts["events"]) == (100, 123, {"T1": 12, "T2": 12})
    assert (facts["channels"], facts["problems"]) == (["C3", "Cz", "C4", "Ch 4"], {"Cz": "flat"})
    text = leanbci("inspect", file).stdout
    assert "EEG Cz-REF = Cz" in text
    command = shlex.split(text.splitlines()[-1])[1:]
    said = leanbci(*command, "--out", tmp_path / "out", "--method", "csp", *QUICK).output
    assert "channels left out: Cz (flat)" in said
    assert "better than chance" in said


def test_inspect_measures_the_mu_rhythm_at_rest(leanbci, tmp_path):
    result = leanbci("inspect", MONDAY.csv(tmp_path / "a.csv"), "--rest", "--json")
    areas = json.loads(result.stdout)["mu_indicator"]["areas"]
    assert min(areas["C3"], areas["C4"]) > 3 * areas["Cz"]


def test_calibration_finds_what_was_planted_in_several_runs(calibrate, tmp_path):
    faster = planted(2, 12, sfreq=250.0).pick("C4", "Pz", "Cz", "C3")
    summary = calibrate(planted(0, 12).fif(tmp_path / "a_raw.fif"), faster.csv(tmp_path / "b.csv"))
    ((low, high),) = summary["bands"]
    assert (summary["channels"], summary["classes"]) == (["C3", "C4"], {"left": 12, "right": 12})
    assert low <= 12 <= high
    assert summary["cv_interval"][0] < 0.95 <= summary["cv_accuracy"]
    assert summary["beats_chance"]


@pytest.mark.parametrize(
    "method", ["auto", "tfdf", "mftfs", "csti", "csp-auto", "fbcsp", "riemann"]
)
def test_each_method_calibrates_and_predicts(calibrate, predict, tmp_path, method):
    assert calibrate(MONDAY.npz(tmp_path / "a.npz"), method=method)["cv_accuracy"] > 0.8
    rows = predict(TUESDAY.npz(tmp_path / "b.npz"), model=tmp_path / "out/model.h5")
    assert np.mean(np.array(rows["predicted"]) == TUESDAY.labels) > 0.8


def test_a_budget_keeps_the_telling_electrodes_and_reports_its_curve(calibrate, predict, tmp_path):
    summary = calibrate(MONDAY.npz(tmp_path / "a.npz"), "--max-electrodes", 2)
    assert (summary["method"], summary["channels"]) == ("fscore", ["C3", "C4"])
    assert summary["budget"]["electrodes"] == [1, 2, 3, 4]
    assert set(summary["budget"]["smallest"]) <= {"C3", "C4"}
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "incomplete" not in page
    for figure in (
        "fscore: accuracy against electrodes",
        "Electrodes",
        "fscore: the criterion",
    ):
        assert f'<img alt="{figure}' in page
    rows = predict(
        TUESDAY.pick("C4", "C3").npz(tmp_path / "b.npz"), model=tmp_path / "out/model.h5"
    )
    assert rows["predicted"] == TUESDAY.labels


def test_a_run_for_each_class_can_be_learnt(calibrate, predict, tmp_path):
    files = [
        planted(at, labels=[name] * 12).npz(tmp_path / f"{name}.npz")
        for at, name in enumerate(("left", "right"))
    ]
    calibrate(*files, method="auto")
    rows = predict(TUESDAY.npz(tmp_path / "b.npz"), model=tmp_path / "out/model.h5")
    assert np.mean(np.array(rows["predicted"]) == TUESDAY.labels) > 0.8


def test_a_few_nan_are_bridged_and_many_drop_the_trial(calibrate, tmp_path):
    data = MONDAY.data.copy()
    data[0, 400:403], data[2, 900:1000] = np.nan, np.nan
    summary = calibrate(replace(MONDAY, data=data).csv(tmp_path / "a.csv"))
    assert summary["dropped"] == {"a gap in the signal": 1}
    assert "1 trials have a few NaN" in summary["said"]


@pytest.mark.parametrize(
    ("setting", "said"), [("window=1,6", "outside the epoch"), ("band=8,70", "Nyquist")]
)
def test_auto_does_not_quietly_shrink_what_was_asked_for(calibrate, tmp_path, setting, said):
    file = MONDAY.npz(tmp_path / "a.npz")
    assert said in calibrate(file, "--set", setting, method="auto", fails=True)


def test_noise_is_not_called_better_than_chance(calibrate, tmp_path):
    summary = calibrate(planted(3, 40, depth=0).npz(tmp_path / "a.npz"))
    assert not summary["beats_chance"]
    assert "NOT shown to beat chance" in summary["said"]


def test_cross_validated_noise_beats_chance_about_one_time_in_twenty():
    method, verdicts = make_method("fscore", {"window_starts": 4}), []
    for seed in range(100):
        generator = np.random.default_rng(seed)
        info = TrialInfo.of(generator.permutation(["a", "b"] * 20))
        trials = Trials(generator.normal(0, 10, (40, 2, 256)), 64.0, 0.0, ("C3", "C4"), info)
        prepared = prepare(trials, {}, method)
        result = fitting.calibrate(prepared, "fscore", {"window_starts": 4}, NestedCv(10, 1))
        verdicts.append(result.summary()["beats_chance"])
    assert sum(verdicts) <= 7


def test_labels_in_blocks_get_a_warning_and_time_ordered_folds(calibrate, tmp_path):
    summary = calibrate(planted(labels=["left"] * 12 + ["right"] * 12).npz(tmp_path / "a.npz"))
    assert summary["cv"]["order"] == "time"
    assert "slow drift is confounded" in summary["said"]


def test_volts_microvolts_and_counts_give_the_same_answer(calibrate, predict, tmp_path):
    weak, answers = planted(4, 16, depth=0.15), []
    files = [weak.csv(tmp_path / f"{at}.csv", scale) for at, scale in enumerate((1, 1e-6, 44.7))]
    for file in files:
        summary = calibrate(file, out=file.with_suffix(""))
        assert ("implausible amplitude" in summary["said"]) == (file != files[0])
        rows = [predict(each, model=file.with_suffix("") / "model.h5") for each in files]
        assert "so it was rescaled" in rows[0 if file == files[2] else 2]["said"]
        answers += [(summary["choices"], summary["cv_accuracy"], row["predicted"]) for row in rows]
    assert all(answer == answers[0] for answer in answers)
    assert set(answers[0][2]) == {"left", "right"}


def test_a_smaller_change_of_gain_is_reported(predict, tmp_path):
    said = predict(TUESDAY.csv(tmp_path / "b.csv", 2))["said"]
    assert "times that of the calibration data" in said


def test_unusable_trials_are_dropped_counted_and_explained(calibrate, predict, tmp_path):
    raw = MONDAY.raw().crop(0, MONDAY.onsets[-1] + 1)
    raw.set_annotations(raw.annotations + mne.Annotations([9], [0.5], ["BAD_cough"]))
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    summary = calibrate(tmp_path / "a_raw.fif")
    reasons = {"under a BAD annotation": 1, "too near the end of the recording": 1}
    assert (summary["n_trials"], summary["dropped"]) == (22, reasons)
    rows = predict(tmp_path / "a_raw.fif")
    assert rows["trial"] == [str(number) for number in (1, *range(3, 24))]
    assert "dropped 1 trial(s): under a BAD annotation" in rows["said"]


def test_doubled_xdf_markers_are_reported_and_counted_once(leanbci, calibrate, tmp_path):
    stamps = np.arange(MONDAY.data.shape[1]) / 100
    twice = np.add.outer(MONDAY.onsets, [0, 3.5]).ravel(), np.repeat(MONDAY.labels, 2).tolist()
    streams = [("m", "Markers", 0, [], [], ""), ("m", "Markers", 0, *twice, "")]
    file = write_xdf(tmp_path / "a.xdf", [*streams, ("amp", "EEG", 100, stamps, MONDAY.data.T, "")])
    summary = calibrate(file)
    assert (summary["n_trials"], summary["cv_accuracy"]) == (24, 1)
    for said in (summary["said"], leanbci("inspect", file).stdout):
        assert "doubled: 24 of 48" in said


BAD_INPUT = [
    (MONDAY.named(left="T1", right="T2"), [], "events are T1 (12), T2 (12). Name them: --classes"),
    (MONDAY, ["--classes", "left=left,feet=771"], "no event '771' for the class 'feet'"),
    (MONDAY, ["--channels", "C3,C44"], "unknown channel 'C44'. Did you mean 'C4'?"),
    (MONDAY.named(left="left", right="left"), [], "one class only"),
    (planted(n_trials=8), [], "too few trials"),
    (MONDAY, ["--set", "band=40,70"], "Nyquist"),
    (MONDAY, ["--set", "first_start=5"], "does not fit in the epochs"),
    (MONDAY, ["--epoch", "0,1e9"], "the epoch is"),
    (replace(MONDAY, data=MONDAY.data * [[1], [np.nan], [1], [1]]), [], "channel Cz is all NaN"),
    (
        replace(MONDAY, data=MONDAY.data * [[0], [1], [1], [1]]),
        ["--channels", "C3,C4"],
        "C3 is flat",
    ),
]


@pytest.mark.parametrize(("run", "options", "said"), BAD_INPUT, ids=[row[2] for row in BAD_INPUT])
def test_bad_input_gets_one_line_and_no_output(calibrate, tmp_path, run, options, said):
    line = calibrate(run.fif(tmp_path / "a_raw.fif"), *options, fails=True)
    assert "a_raw.fif: " in line
    assert said in line


def test_tfdf_without_c3_and_c4_says_what_to_pass(calibrate, tmp_path):
    file = MONDAY.npz(tmp_path / "a.npz", ch_names=list("abcd"))
    assert "--channels" in calibrate(file, method="tfdf", fails=True)
    assert calibrate(file, "--channels", "a,c", method="tfdf")["channels"] == ["a", "c"]


def test_a_model_is_only_overwritten_when_asked(leanbci, calibrate, tmp_path):
    file, model = MONDAY.npz(tmp_path / "a.npz"), tmp_path / "out/model.h5"
    calibrate(file)
    before = model.read_bytes()
    assert "--overwrite" in leanbci("calibrate", file, "--out", model.parent, fails=True).stderr
    assert "overwritten" in leanbci("predict", model, file, "--out", model, fails=True).stderr
    assert model.read_bytes() == before
    calibrate(file, "--overwrite", method="csp")
    assert store.load(model, Model).method == "csp"


def test_only_a_large_fast_cap_is_slowed_and_never_below_its_bands():
    assert working_rate(make_method("csp"), 1000, 128) == 250
    assert working_rate(make_method("csp"), 1000, 8) == 1000
    assert working_rate(make_method("csp", {"band": [60, 120]}), 1000, 128) == 500


def test_predict_needs_only_its_electrodes_in_any_order_and_at_any_rate(predict, tmp_path):
    day = planted(5, sfreq=250.0).pick("C4", "C3")
    day = replace(day, channels=("EEG C4-REF", "c3"))
    rows = predict(write_brainvision(tmp_path / "b.vhdr", day, {"left": 1, "right": 2}))
    assert rows["predicted"] == rows["label"] == day.labels
    assert list(map(float, rows["onset"])) == day.onsets.tolist()
    assert "Accuracy on 24 labelled trials: 1.00" in rows["said"]


def test_predict_without_labels(predict, tmp_path):
    file = TUESDAY.named(left="go", right="go").fif(tmp_path / "b_raw.fif")
    assert "--cues" in predict(file, fails=True)
    for rows in (predict(file, "--cues", "go"), predict(TUESDAY.npz(tmp_path / "b.npz", y=None))):
        assert (rows["predicted"], set(rows["label"])) == (TUESDAY.labels, {""})
        assert "Accuracy" not in rows["said"]


def test_predict_refuses_what_the_model_cannot_decode(predict, model, tmp_path):
    lacking = TUESDAY.pick("C3", "Cz").npz(tmp_path / "lacking.npz")
    assert "lacks the channel(s) C4" in predict(lacking, fails=True)
    flat = TUESDAY.npz(tmp_path / "flat.npz", X=TUESDAY.epochs() * [[0], [1], [1], [1]])
    assert "C3, which the model needs, is flat" in predict(flat, fails=True)
    newer = tmp_path / "newer.h5"
    newer.write_bytes(model.read_bytes())
    with h5py.File(newer, "r+") as file:
        file.attrs["format_version"] = store.FORMAT_VERSION + 1
    assert "Upgrade" in predict(flat, model=newer, fails=True)


@pytest.mark.parametrize("method", ["fscore", "auto"])
def test_predict_decides_as_the_stages_do(leanbci, calibrate, predict, tmp_path, method):
    files = [planted(day, depth=0.05).fif(tmp_path / f"{day}_raw.fif") for day in (6, 7)]
    rows = "subject\tsession\trole\tpath\n1\t1\ttrain\t6_raw.fif\n1\t2\ttest\t7_raw.fif\n"
    (tmp_path / "recordings.tsv").write_text(rows)
    epochs, features, staged, result = (tmp_path / f"{name}.h5" for name in "efmt")
    leanbci("epoch", "sheet", tmp_path, "--subject", 1, "--out", epochs)
    leanbci("features", epochs, "--method", method, "--out", features)
    leanbci("select", features, "--out", staged)
    leanbci("transfer", staged, epochs, "--out", result)
    details = store.load(result, Result).outcomes["transfer"].details
    assert 0 < np.count_nonzero(details["decisions"] != details["truth"]) < 20
    calibrate(files[0], method=method)
    for model in (staged, tmp_path / "out/model.h5"):
        predicted = predict(files[1], model=model)["predicted"]
        assert predicted == [("left", "right")[index] for index in details["decisions"]]


def test_the_graz_sample_needs_no_option(leanbci, real_data, tmp_path, monkeypatch):
    monkeypatch.setattr("leanbci.calibration.api._REPEATS", 1)  # only to save time
    leanbci("calibrate", real_data / "formats/graz_left_right.gdf", "--out", tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text())["cv_accuracy"] >= 0.85
