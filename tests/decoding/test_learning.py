"""`starter` and learning in use, on a stream."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from leanbci.amplifiers.files import file_stream
from leanbci.decoding.feedback import make_rule
from leanbci.decoding.session import Output, Session
from leanbci.methods import BUILT_IN
from leanbci.methods.auto import retrainable
from leanbci.methods.auto.retraining import RetrainedDecoder
from leanbci.methods.classifiers import probabilities
from leanbci.methods.live import InUse
from leanbci.methods.untrained import Setup
from tests.decoding.signals import held_out, model_of, outputs, recording, shares, stream
from tests.planted import SFREQ

STARTER = BUILT_IN["starter"](Setup(held_out().channels, SFREQ))


def learn(model, content, size=None, **options):
    session = Session(model, make_rule("none"), cued=True, learns=True, **options)
    items = file_stream(content, model.inputs.electrodes, size)
    return session, session.run(items, unit_given=True)


@pytest.mark.parametrize("name", ["starter", "auto"])
def test_a_stream_learns_as_predict_does_whatever_its_chunks(name):
    model, trials = STARTER if name == "starter" else model_of(name), held_out(12)
    offline = retrainable(model)
    scores = InUse(offline.decoder, True).decide_all(offline.vectors(trials)[0], trials.info.labels)
    (session, small), (_, large) = (learn(model, recording(12), size) for size in (50, 333))
    small, large = list(small), list(large)
    np.testing.assert_allclose(shares(small, "trial"), probabilities(scores), atol=1e-4)
    np.testing.assert_array_equal(shares(small, "update"), shares(large, "update"))
    assert session.retrained().n_trials == model.n_trials + 12
    assert len(session.retrained().decoder.stored) == 12


def test_in_real_time_no_update_waits_for_the_learning(monkeypatch):
    may_finish, after = threading.Event(), RetrainedDecoder.after

    def slow(decoder, vector, label):
        assert may_finish.wait(60)
        return after(decoder, vector, label)

    monkeypatch.setattr(RetrainedDecoder, "after", slow)
    session, events = learn(STARTER, recording(2), real_time=True)
    decided = next(each for each in events if isinstance(each, Output) and each.kind == "trial")
    later = next(
        each for each in events if isinstance(each, Output) and each.time > decided.time + 4
    )
    assert later.kind == "update"  # reached while the lesson is still unfinished
    may_finish.set()
    assert len(outputs(list(events), "trial")) == 1
    assert len(session.retrained().decoder.stored) == 2


def test_without_cues_starter_learns_what_is_usual_from_the_signal():
    content = recording(30)
    lopsided = replace(content, data=content.data * [[4], [1], [1]], events=())
    _, events = stream(STARTER, lopsided, cued=False, unit_given=True)
    late = [each.predicted for each in outputs(events, "update") if each.time > 80]
    assert 0.3 < late.count("left") / len(late) < 0.7
