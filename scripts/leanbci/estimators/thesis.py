"""The methods of Yang (2013) as scikit-learn estimators. docs/methods.md has the parameters."""

from collections.abc import Sequence

import numpy as np

from leanbci.errors import unknown
from leanbci.estimators.base import MethodEstimator
from leanbci.methods.base import Decoder
from leanbci.methods.thesis.csp_auto import CspAuto
from leanbci.methods.thesis.csti import Csl, Csti
from leanbci.methods.thesis.grid import GridMethod
from leanbci.records import Band, Window


class _GridEstimator(MethodEstimator):
    def __init__(
        self,
        sfreq: float | None = None,
        tmin: float = 0.0,
        *,
        band: Band = GridMethod.band,
        band_widths: Sequence[float] = GridMethod.band_widths,
        window_lengths: Sequence[float] = GridMethod.window_lengths,
        first_start: float = GridMethod.first_start,
        window_starts: int = GridMethod.window_starts,
        classifier: str = "lda",
    ) -> None:
        self.sfreq, self.tmin, self.classifier = sfreq, tmin, classifier
        self.band, self.band_widths = band, band_widths
        self.window_lengths, self.first_start = window_lengths, first_start
        self.window_starts = window_starts


class TimeFrequencyLDA(_GridEstimator):
    """The one band and window that best separate two classes (chapter 6).

    `criterion` is "tfdf", for exactly two channels, or "fscore". Fitted: `band_` (low, high in Hz)
    and `window_` (start, end in s).
    """

    def __init__(
        self,
        sfreq: float | None = None,
        tmin: float = 0.0,
        *,
        criterion: str = "tfdf",
        band: Band = GridMethod.band,
        band_widths: Sequence[float] = GridMethod.band_widths,
        window_lengths: Sequence[float] = GridMethod.window_lengths,
        first_start: float = GridMethod.first_start,
        window_starts: int = GridMethod.window_starts,
        classifier: str = "lda",
    ) -> None:
        super().__init__(
            sfreq,
            tmin,
            band=band,
            band_widths=band_widths,
            window_lengths=window_lengths,
            first_start=first_start,
            window_starts=window_starts,
            classifier=classifier,
        )
        self.criterion = criterion

    def _method_name(self) -> str:
        if self.criterion not in ("tfdf", "fscore"):
            raise unknown("criterion", self.criterion, ("tfdf", "fscore"))
        return self.criterion

    def _describe(self, decoder: Decoder) -> None:
        self.band_, self.window_ = decoder.bands[0], decoder.window


class MFTFS(_GridEstimator):
    """A band and window for each class against the rest (chapter 7).

    Fitted: `regions_`, a (band, window) for each of `classes_`, in that order.
    """

    _method = "mftfs"

    def _describe(self, decoder: Decoder) -> None:
        self.regions_ = [decoder.choices["regions"][name] for name in self.classes_.astype(str)]


class _ChannelEstimator(MethodEstimator):
    def _describe(self, decoder: Decoder) -> None:
        self.channels_, self.window_ = np.array(decoder.channels), decoder.window


class CSTI(_ChannelEstimator):
    """Channel selection using time information (chapter 5).

    Fitted: `channels_` (indices, best first) and `window_` (start, end in s).
    """

    _method = "csti"

    def __init__(
        self,
        sfreq: float | None = None,
        tmin: float = 0.0,
        *,
        band: Band = Csti.band,
        windows: Sequence[Window] = Csti.windows,
        max_channels: int | None = None,
        classifier: str = "lda",
    ) -> None:
        self.sfreq, self.tmin, self.classifier = sfreq, tmin, classifier
        self.band, self.windows, self.max_channels = band, windows, max_channels


class CSL(_ChannelEstimator):
    """Channel selection in one long segment (chapter 5). Fitted: as `CSTI`."""

    _method = "csl"

    def __init__(
        self,
        sfreq: float | None = None,
        tmin: float = 0.0,
        *,
        band: Band = Csl.band,
        window: Window = Csl.window,
        max_channels: int | None = None,
        classifier: str = "lda",
    ) -> None:
        self.sfreq, self.tmin, self.classifier = sfreq, tmin, classifier
        self.band, self.window, self.max_channels = band, window, max_channels


class CSP(MethodEstimator):
    """CSP and a classifier, one-versus-rest for more than two classes.

    Fitted: `n_pairs_`, and `filters_` and `patterns_`, both (filters, channels).
    """

    _method = "csp"

    def __init__(
        self,
        sfreq: float | None = None,
        tmin: float = 0.0,
        *,
        band: Band = CspAuto.band,
        window: Window = CspAuto.window,
        pairs: int = 3,
        features: str = "bandpower",
        classifier: str = "lda",
    ) -> None:
        self.sfreq, self.tmin, self.classifier = sfreq, tmin, classifier
        self.band, self.window, self.pairs, self.features = band, window, pairs, features

    def _describe(self, decoder: Decoder) -> None:
        self.n_pairs_ = decoder.choices["pairs"]
        self.filters_, self.patterns_ = vars(decoder)["filters"], decoder.evidence["patterns"]


class AutoCSP(CSP):
    """CSP whose number of filter pairs is found by Algorithm A (chapter 4).

    Fitted: as `CSP`, where `n_pairs_` is m_opt, and `max_pairs_` (M).
    """

    _method = "csp-auto"

    def __init__(
        self,
        sfreq: float | None = None,
        tmin: float = 0.0,
        *,
        band: Band = CspAuto.band,
        window: Window = CspAuto.window,
        fd_threshold: float = CspAuto.fd_threshold,
        tolerance: float = CspAuto.tolerance,
        folds: int = CspAuto.folds,
        repeats: int = CspAuto.repeats,
        classifier: str = "lda",
        random_state: int = 0,
    ) -> None:
        self.sfreq, self.tmin, self.classifier = sfreq, tmin, classifier
        self.band, self.window, self.random_state = band, window, random_state
        self.fd_threshold, self.tolerance = fd_threshold, tolerance
        self.folds, self.repeats = folds, repeats

    def _describe(self, decoder: Decoder) -> None:
        super()._describe(decoder)
        self.max_pairs_ = decoder.choices["max_pairs"]
