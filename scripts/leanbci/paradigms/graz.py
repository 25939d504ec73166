"""The Graz paradigm of the competition data (Yang 2013, Fig. 4.2): a cross, an arrow and a bar."""

from dataclasses import dataclass
from typing import ClassVar

from leanbci.decoding.session import Output
from leanbci.paradigms.cued import CuedParadigm, left_and_right
from leanbci.paradigms.protocol import Duration
from leanbci.paradigms.scenes import Shape, cross, outcome_sign
from leanbci.paradigms.stage import Stage, Steps

_LONGEST_BAR = 0.3


@dataclass
class Graz(CuedParadigm):
    durations: ClassVar[dict[str, Duration]] = {
        "fixation": 2.0,
        "cue": 1.25,
        "task": 4.0,  # from the cue's onset
        "outcome": 0.75,
        "rest": (0.75, 1.75),
    }
    feedback_in_words = (
        "A bar then grows towards what the decoder reads: make it long. A tick says that the "
        "trial was a hit. Relax when the cross is gone."
    )

    def trial_without_feedback(self, stage: Stage, label: str) -> Steps[None]:
        stage.sound()
        cue = yield from self.fixation_and_cue(stage, label, decoded=False)
        stage.show(cross("go_on"))
        yield from stage.wait(cue + self.seconds("task") - stage.now)
        stage.conclude("shown")
        stage.show()
        yield from stage.wait(*(self.seconds("outcome") + rest for rest in self.span("rest")))

    def trial_with_feedback(self, stage: Stage, label: str) -> Steps[None]:
        stage.sound()
        cue = yield from self.fixation_and_cue(stage, label, decoded=True)

        def draw() -> None:
            if stage.updates:
                stage.show(_bar(stage, stage.updates[-1], label), cross("go_on"))

        decision = yield from stage.decision(draw)
        while stage.now < cue + self.seconds("task") - 1e-9:
            draw()
            yield from stage.step()
        stage.score(label, decision.predicted)
        yield from self.end_trial(stage, outcome_sign(decision.predicted == label))


def _bar(stage: Stage, update: Output, label: str) -> Shape:
    """Two classes pull it sideways. Of more, it grows both ways with the cued one's share."""
    assert stage.session is not None
    model = stage.session.model
    shares = dict(zip(model.decoder.classes, update.probabilities.tolist(), strict=True))
    if len(model.decoder.choices.get("pair", shares)) == 2:
        left, right = left_and_right(model)
        length = _LONGEST_BAR * (shares[right] - shares[left])
        centre = length / 2
    else:
        length, centre = 2 * _LONGEST_BAR * shares[label], 0.0
    stage.host.log("feedback", time=update.time, value=length / _LONGEST_BAR)
    return Shape("box", centre, 0, abs(length), 0.05, "target", role="cursor")
