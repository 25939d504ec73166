"""Padova's trials (Schiavon 2016, Fig. 2): feedback goes on until the evidence is enough."""

from dataclasses import dataclass

import numpy as np

from leanbci.decoding.feedback import Evidence
from leanbci.methods.live import live_pace, steering_classes
from leanbci.paradigms.cued import CuedParadigm, side_of
from leanbci.paradigms.scenes import Shape, cross, cue_for, result_sign, word
from leanbci.paradigms.stage import Stage, Steps
from leanbci.records import Floats

_FIXATION, _CUE, _OFFLINE = 1.0, 1.0, 4.0  # s; the last is the imagery after the cue's picture
_LONGEST, _OUTCOME, _REST = 10.0, 1.0, (1.5, 2.5)  # s
_SMOOTHING, _THRESHOLD = 0.96, 0.75
_HEIGHT, _WIDTH = 0.3, 0.09  # of the columns


@dataclass
class PadovaParadigm(CuedParadigm):
    default_trials = 60
    run_length = 30  # 15 a class
    window = (0.5, 2.5)  # a trial can end soon after, and the person then stops imagining
    method = "padova"
    feedback_in_words = (
        "Each class then has a column that fills with the evidence for it. Keep going until one "
        "is full: the trial is a hit if it is the cued one, which has the blue frame."
    )

    def trial_without_feedback(self, stage: Stage, label: str) -> Steps[None]:
        yield from _fixation_and_cue(stage, label, decoded=False)
        stage.show(cross("go_on"))
        yield from stage.wait(_OFFLINE)
        stage.conclude("shown")
        stage.show()
        yield from stage.wait(*_REST)

    def trial_with_feedback(self, stage: Stage, label: str) -> Steps[None]:
        assert stage.session is not None
        decoder, learns = stage.session.model.decoder, stage.session.learns
        columns = sorted(steering_classes(decoder), key=lambda at: side_of(decoder.classes[at]))
        names = [decoder.classes[at] for at in columns]
        cue = yield from _fixation_and_cue(stage, label, decoded=learns)
        # Evidence counts once its window is clear of the cue, and a lesson needs its own window.
        start = cue + max(live_pace(decoder)[0], _CUE)
        earliest = cue + decoder.window[1] if learns else start
        rule, belief = Evidence(_SMOOTHING, _THRESHOLD), np.full(len(names), 1 / len(names))
        while stage.now < earliest or (
            belief.max() <= rule.threshold and stage.now < cue + _LONGEST
        ):
            for update in (each for each in stage.updates if each.time >= start):
                shares = update.probabilities[columns]
                belief = rule.accumulate(belief, shares / shares.sum())
                stage.host.log("feedback", time=update.time, value=belief[names.index(label)])
            stage.show(*_columns(names, belief / rule.threshold, label))
            yield from stage.step()
        predicted = names[int(belief.argmax())] if belief.max() > rule.threshold else ""
        stage.score(label, predicted)
        stage.show(result_sign(label, predicted, "Time is up"))
        yield from stage.wait(_OUTCOME)
        stage.show()
        yield from stage.wait(*_REST)


def _fixation_and_cue(stage: Stage, label: str, decoded: bool) -> Steps[float]:
    stage.show(cross())
    yield from stage.wait(_FIXATION)
    cue = yield from stage.cue(label, cue_for(label), decoded=decoded)
    yield from stage.wait(cue + _CUE - stage.now)
    return cue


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
