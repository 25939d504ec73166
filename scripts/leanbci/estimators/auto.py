"""`auto` as a scikit-learn estimator. docs/decoders.md has the parameters."""

from dataclasses import dataclass

from leanbci.estimators.base import MethodEstimator
from leanbci.estimators.docstrings import documented
from leanbci.methods.auto.method import Auto
from leanbci.methods.base import Decoder
from leanbci.records import Band, Window


@documented
@dataclass(eq=False, repr=False, kw_only=True)
class AutoDecoder(MethodEstimator):
    """The method `auto`: every band, window and channel, weighted by its F score.

    With `recentre`, the rows given to `predict` are one session in time order, and each decision
    depends on the earlier rows. scikit-learn expects none to, so here it is off by default.

    Attributes
    ----------
    channel_shares_ : array of (channels,)
        The part that each channel has in separating the classes. They sum to 1.
    region_shares_ : array of (frequencies, times)
        The same for each frequency and time.
    frequencies_, times_ : arrays
        The axes of `region_shares_`, in Hz and in seconds from the cue.

    Examples
    --------
    >>> decoder = AutoDecoder(sfreq=100, tmin=-1).fit(X[:30], y[:30])
    >>> decoder.score(X[30:], y[30:])
    1.0
    """

    _method = "auto"

    band: Band = Auto.band
    window: Window = Auto.window
    recentre: bool = False
    random_state: int = 0

    def _describe(self, decoder: Decoder) -> None:
        evidence = decoder.evidence
        self.channel_shares_ = evidence["channel_shares"]
        self.region_shares_ = evidence["region_shares"]
        self.frequencies_, self.times_ = evidence["frequencies"], evidence["times"]
