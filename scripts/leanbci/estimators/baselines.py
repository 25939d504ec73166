"""The baselines as scikit-learn estimators. docs/decoders.md has the parameters."""

from collections.abc import Sequence
from dataclasses import dataclass

from leanbci.estimators.base import MethodEstimator
from leanbci.estimators.docstrings import documented
from leanbci.methods.base import Decoder
from leanbci.methods.baselines.fbcsp import Fbcsp
from leanbci.methods.baselines.riemann import Riemann
from leanbci.records import Band, Window


@documented
@dataclass(eq=False, repr=False, kw_only=True)
class FBCSP(MethodEstimator):
    """Filter bank CSP with selection by mutual information.

    Attributes
    ----------
    bands_ : list of (float, float)
        The bands that were kept, in Hz.

    Examples
    --------
    >>> decoder = FBCSP(sfreq=100, tmin=-1).fit(X[:30], y[:30])
    >>> decoder.score(X[30:], y[30:])
    1.0
    """

    _method = "fbcsp"

    bands: Sequence[Band] = Fbcsp.bands
    window: Window = Fbcsp.window
    pairs: int = Fbcsp.pairs
    best: int = Fbcsp.best

    def _describe(self, decoder: Decoder) -> None:
        self.bands_ = decoder.bands


@documented
@dataclass(eq=False, repr=False, kw_only=True)
class TangentSpaceLR(MethodEstimator):
    """The method `riemann`: tangent space and logistic regression.

    Examples
    --------
    >>> decoder = TangentSpaceLR(sfreq=100, tmin=-1).fit(X[:30], y[:30])
    >>> decoder.score(X[30:], y[30:])
    1.0
    """

    _method = "riemann"

    band: Band = Riemann.band
    window: Window = Riemann.window
