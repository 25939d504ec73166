"""How long a calibration takes."""

from dataclasses import dataclass
from time import process_time

from leanbci.evaluation.base import Outcome, SignalProtocol
from leanbci.evaluation.splits import Split
from leanbci.evaluation.training import train_model
from leanbci.features.extraction import extract
from leanbci.methods import make_method
from leanbci.methods.model import Model
from leanbci.recordings.trials import Trials


@dataclass(frozen=True)
class Timing(SignalProtocol):
    """Processor time from the training trials' signals to the model.

    It differs from run to run, so it is no score: only the report shows it.
    """

    def run(self, model: Model, trials: Trials, seed: int) -> Outcome:
        split, method = Split.of(model), make_method(model.method, model.parameters)
        train = trials.take(split.train_rows(trials.info))
        same_rows = Split("none", split.sessions)

        def seconds() -> float:
            started = process_time()
            features = extract(train, model.derivation, method.recipes())
            train_model(features, model.method, model.parameters, same_rows, seed)
            return process_time() - started

        return Outcome((), {"seconds": min(seconds(), seconds())})  # the first pays for imports
