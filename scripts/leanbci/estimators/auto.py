"""`auto` as a scikit-learn estimator. docs/decoders.md has the parameters."""

from leanbci.estimators.base import MethodEstimator
from leanbci.methods.auto.method import Auto
from leanbci.methods.base import Decoder
from leanbci.records import Band, Window


class AutoDecoder(MethodEstimator):
    """The method `auto`: every band, window and channel, weighted by its F score.

    With `recentre`, the rows given to `predict` are one session in time order, and each decision
    depends on the earlier rows. scikit-learn expects none to, so here it is off by default.

    Fitted: `channel_shares_` (channels,) and `region_shares_` (`frequencies_`, `times_`), the
    parts that each has in separating the classes. Both sum to 1.
    """

    _method = "auto"

    def __init__(
        self,
        sfreq: float | None = None,
        tmin: float = 0.0,
        *,
        band: Band = Auto.band,
        window: Window = Auto.window,
        recentre: bool = False,
        random_state: int = 0,
    ) -> None:
        self.sfreq, self.tmin, self.random_state = sfreq, tmin, random_state
        self.band, self.window, self.recentre = band, window, recentre

    def _describe(self, decoder: Decoder) -> None:
        evidence = decoder.evidence
        self.channel_shares_ = evidence["channel_shares"]
        self.region_shares_ = evidence["region_shares"]
        self.frequencies_, self.times_ = evidence["frequencies"], evidence["times"]
