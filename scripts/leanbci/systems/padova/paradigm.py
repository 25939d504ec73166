"""Padova's trials (Schiavon 2016, Fig. 2): feedback goes on until the evidence is enough."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from leanbci.decoding.feedback import Evidence, threshold_for
from leanbci.methods.live import live_pace, steering_classes
from leanbci.paradigms.cued import CuedParadigm, side_of
from leanbci.paradigms.protocol import Duration
from leanbci.paradigms.scenes import Shape, cross, result_sign, word
from leanbci.paradigms.stage import Stage, Steps
from leanbci.records import Floats

_SMOOTHING, _THRESHOLD = 0.96, 0.75  # the latter for two classes
_HEIGHT, _WIDTH = 0.3, 0.09  # of the columns


@dataclass
class PadovaParadigm(CuedParadigm):
    durations: ClassVar[dict[str, Duration]] = {
        "fixation": 1.0,
        "cue": 1.0,
        "task": 5.0,  # from the cue, as is the timeout
        "timeout": 10.0,
        "outcome": 1.0,
        "rest": (1.5, 2.5),
    }
    default_trials = 60
    run_length = 30  # 15 a class
    window = (0.5, 2.5)  # a trial can end soon after, and the person then stops imagining
    method = "padova"
    feedback_in_words = (
        "Each class then has a column that fills with the evidence for it. Keep going until one "
        "is full: the trial is a hit if it is the cued one, which has the blue frame."
    )

    def trial_without_feedback(self, stage: Stage, label: str) -> Steps[None]:
        yield from self.fixation_and_cue(stage, label, decoded=False)
        stage.show(cross("go_on"))
        yield from stage.wait(self.seconds("task") - self.cue_seconds())
        yield from self.end_trial(stage)

    def trial_with_feedback(self, stage: Stage, label: str) -> Steps[None]:
        assert stage.session is not None
        decoder, learns = stage.session.model.decoder, stage.session.learns
        columns = sorted(steering_classes(decoder), key=lambda at: side_of(decoder.classes[at]))
        names = [decoder.classes[at] for at in columns]
        cue = yield from self.fixation_and_cue(stage, label, decoded=learns)
        # Evidence counts once its window is clear of the cue, and a lesson needs its own window.
        start = cue + max(live_pace(decoder)[0], self.cue_seconds())
        earliest = cue + decoder.window[1] if learns else start
        threshold = threshold_for(len(names), _THRESHOLD) if self.edition > 1 else _THRESHOLD
        rule, belief = Evidence(_SMOOTHING, threshold), np.full(len(names), 1 / len(names))
        latest = cue + self.seconds("timeout")
        while stage.now < earliest or (belief.max() <= threshold and stage.now < latest):
            for update in (each for each in stage.updates if each.time >= start):
                shares = update.probabilities[columns]
                belief = rule.accumulate(belief, shares / shares.sum())
                stage.host.log("feedback", time=update.time, value=belief[names.index(label)])
            stage.show(*_columns(names, belief / rule.threshold, label))
            yield from stage.step()
        predicted = names[int(belief.argmax())] if belief.max() > rule.threshold else ""
        stage.score(label, predicted)
        yield from self.end_trial(stage, result_sign(label, predicted, "Time is up"))


def _columns(names: list[str], filled: Floats, label: str) -> list[Shape]:
    shapes = []
    for index, (name, share) in enumerate(zip(names, np.minimum(filled, 1).tolist(), strict=True)):
        x, height = 2.2 * _WIDTH * (index - (len(names) - 1) / 2), share * _HEIGHT
        is_cued = name == label
        shapes += [
            Shape("box", x, (height - _HEIGHT) / 2, _WIDTH, height, "dim"),
            Shape("frame", x, 0, _WIDTH, _HEIGHT, "target" if is_cued else "faint", role="go_on"),
            word(name, x, -_HEIGHT / 2 - 0.06, 0.05, tone="target" if is_cued else "dim"),
        ]
    return shapes
