import pytest

from leanbci.errors import InputError
from leanbci.methods import make_method


@pytest.mark.parametrize(
    ("method", "parameters", "message"),
    [
        ("tdfd", {}, "Did you mean 'tfdf'"),
        ("csp", {"pair": 2}, "Did you mean 'pairs'"),
        ("csp", {"pairs": 1.5}, "a whole number"),
        ("csp", {"pairs": True}, "a whole number"),
        ("csp", {"pairs": 0}, "1 or more"),
        ("csp", {"band": [8, 12, 30]}, "a list of 2 items"),
        ("csp", {"band": [8, float("nan")]}, "each a number"),
        ("csp", {"classifier": "forest"}, "one of lda, shrinkage_lda, svm"),
        ("tfdf", {"band_step": 1e-6}, "grid's size"),
        ("tfdf", {"band": [8, 10]}, "at least one band wide"),
        ("csp-auto", {"repeats": 10**9}, "from 1 to"),
    ],
)
def test_a_bad_parameter_is_refused_with_what_would_work(method, parameters, message):
    with pytest.raises(InputError, match=message):
        make_method(method, parameters)


def test_plain_values_become_the_declared_types():
    method = make_method("tfdf", {"band": [8, 20], "band_widths": 4, "candidates": {1: ["a", 2]}})
    assert (method.band, method.band_widths) == ((8.0, 20.0), (4.0,))
    assert method.candidates == {"1": ("a", "2")}
