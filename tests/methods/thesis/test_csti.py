import numpy as np
import pytest

from leanbci.methods import make_method
from tests.planted import butterworth, cut, literal_f_score, literal_lda, make_trials, numbered


def literal_csti(trials, windows, most):
    """(training error, number of channels, window, channels) of the best subset."""
    y = (trials.info.labels == "right").astype(int)
    filtered, found = butterworth(trials.data, (8, 30)), []
    for window in windows:
        x = cut(filtered, window)
        tdp = np.log(np.stack([np.diff(x, p).var(axis=-1, ddof=1) for p in range(3)], axis=-1))
        scores = [literal_f_score(each[y == 0], each[y == 1]) for each in tdp.swapaxes(0, 1)]
        for size in range(1, most + 1):
            channels = tuple(np.argsort(scores)[::-1][:size])
            vectors = tdp[:, channels].reshape(len(y), -1)
            found.append(((literal_lda(vectors, y, vectors) != y).mean(), size, window, channels))
    return min(found)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", ["csti", "csl"])
def test_the_selection_equals_a_literal_one(name, seed):
    trials = make_trials(64, channels=numbered(9), depth=0.15, seed=seed)
    method = make_method(name)
    decoder = method.fit(method.extract(trials))
    assert decoder.evidence["training_errors"].shape[1] == 5  # Eq. 5.12: 64 / 15, rounded up
    assert (decoder.window, decoder.channels) == literal_csti(trials, method.segments(), 5)[2:]


def test_a_flat_channel_is_never_chosen():
    trials = make_trials(channels=numbered(4), depth=0.1)
    trials.data[:, 2] = 187500
    method = make_method("csti", {"max_channels": 3})
    decoder = method.fit(method.extract(trials))
    assert decoder.evidence["f_scores"][:, 2] == pytest.approx(0, abs=1e-9)
    assert 2 not in decoder.channels
