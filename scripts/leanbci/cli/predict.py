"""`leanbci predict`."""

import csv
import io
import math
from pathlib import Path

import click

from leanbci import store
from leanbci.cli.common import FILE, names_option, out_option
from leanbci.cli.reading import RECORDING, classes_option, echo_notes, reading_options
from leanbci.datasets.runs import cut_run, read_signals
from leanbci.errors import InputError, blame
from leanbci.evaluation import prediction
from leanbci.methods.model import Model
from leanbci.recordings.cutting import Cut
from leanbci.recordings.events import Classes
from leanbci.recordings.formats import FileRecording, ReadOptions
from leanbci.report.verdict import accuracy_in_words, dropped_in_words, origin_in_words


@click.command("predict")
@click.argument("model_file", metavar="MODEL", type=FILE)
@click.argument("file", type=RECORDING)
@out_option("The CSV file to write, a row for each trial.")
@classes_option
@names_option("--cues", help="Events that start a trial whose class is not known.")
@reading_options
def command(
    model_file: Path,
    file: Path,
    out: Path,
    classes: Classes,
    cues: tuple[str, ...],
    reading: ReadOptions,
) -> None:
    """Apply MODEL to each trial of FILE, and score it where the trials have labels.

    FILE needs only the model's electrodes, in any order and at any sampling rate. Its cues are
    found by the events used in calibration.

    \b
    Example:
      leanbci predict calibration/model.h5 tuesday.edf --out tuesday_predictions.csv
    """
    if out.exists() and (out.suffix.lower() != ".csv" or out.resolve() == file.resolve()):
        raise InputError("would be overwritten", "Give --out the name of a new .csv file.", out)
    model, content = store.load(model_file, Model), read_signals(file, reading)
    with blame(file):
        prediction.check_electrodes(model, content.channels)
        labels = prediction.cues_for(model, content, classes, cues)
        epoch = prediction.epoch_for(model) if isinstance(content, FileRecording) else None
        cut = cut_run(file, content, labels, epoch, model.inputs.electrodes, model.sfreq)
        result = prediction.predict(model, cut.trials, unit_given=reading.unit is not None)
    store.write_text(out, _as_csv(cut, result, model.decoder.classes))
    echo_notes([*dropped_in_words(cut.trials.dropped), *result.notes])
    if store.sha256(file) in (each["sha256"] for each in store.provenance(model_file)["inputs"]):
        echo_notes(["the model was calibrated on this very file, so the score is optimistic"])
    counts = ", ".join(f"{result.predicted.count(name)} {name}" for name in model.decoder.classes)
    origin = origin_in_words(cut.trials.identity.origin, model.identity.origin)
    click.echo(f"Predicted {len(cut.trials)} trials{origin}: {counts}.")
    if result.agreement:
        scores = accuracy_in_words(result.agreement.summary())
        click.echo(f"Accuracy on {len(result.agreement.truth)} labelled trials: {scores}")
    else:
        click.echo("No score: no trial is labelled with a class of the model (see --classes).")
    click.echo(f"Wrote {out}")


def _as_csv(cut: Cut, result: prediction.Prediction, classes: tuple[str, ...]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["trial", "onset", "label", "predicted", *(f"p_{name}" for name in classes)])
    for row, shares in enumerate(result.probabilities):
        onset = "" if math.isnan(cut.onsets[row]) else f"{cut.onsets[row]:.4f}"
        named = [cut.numbers[row], onset, cut.trials.info.labels[row], result.predicted[row]]
        writer.writerow([*named, *(f"{share:.4f}" for share in shares)])
    return text.getvalue()
