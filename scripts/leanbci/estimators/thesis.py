"""The methods of Yang (2013) as scikit-learn estimators. docs/methods.md has the parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import TransformerMixin

from leanbci.errors import InputError, unknown
from leanbci.estimators.base import MethodEstimator
from leanbci.estimators.docstrings import documented
from leanbci.features.extraction import extract
from leanbci.methods import make_method
from leanbci.methods.base import Decoder
from leanbci.methods.thesis.csp_auto import CspAuto
from leanbci.methods.thesis.csti import Csl, Csti
from leanbci.methods.thesis.grid import GridMethod
from leanbci.records import Band, Floats, Window


@documented
@dataclass(eq=False, repr=False, kw_only=True)
class TimeFrequencyLDA(MethodEstimator):
    """The one band and window that best separate two classes (Yang 2013, chapter 6).

    Attributes
    ----------
    band_ : (float, float)
        The chosen band, in Hz.
    window_ : (float, float)
        The chosen window, in seconds from the cue.

    Examples
    --------
    >>> X = X[:, :2]
    >>> decoder = TimeFrequencyLDA(sfreq=100, tmin=-1).fit(X[:30], y[:30])
    >>> decoder.score(X[30:], y[30:])
    1.0
    """

    _many_classes = False

    criterion: str = "tfdf"
    band: Band = GridMethod.band
    band_widths: Sequence[float] = GridMethod.band_widths
    window_lengths: Sequence[float] = GridMethod.window_lengths
    first_start: float = GridMethod.first_start
    window_starts: int = GridMethod.window_starts
    classifier: str = "lda"

    def _method_name(self) -> str:
        if self.criterion not in ("tfdf", "fscore"):
            raise unknown("criterion", self.criterion, ("tfdf", "fscore"))
        return self.criterion

    def _describe(self, decoder: Decoder) -> None:
        self.band_, self.window_ = decoder.bands[0], decoder.window


@documented
@dataclass(eq=False, repr=False, kw_only=True)
class MFTFS(MethodEstimator):
    """A band and window for each class against the rest (Yang 2013, chapter 7).

    Attributes
    ----------
    regions_ : list
        A (band, window) for each of `classes_`, in that order.

    Examples
    --------
    >>> decoder = MFTFS(sfreq=100, tmin=-1).fit(X[:30], y[:30])
    >>> decoder.score(X[30:], y[30:])
    1.0
    """

    _method = "mftfs"

    band: Band = GridMethod.band
    band_widths: Sequence[float] = GridMethod.band_widths
    window_lengths: Sequence[float] = GridMethod.window_lengths
    first_start: float = GridMethod.first_start
    window_starts: int = GridMethod.window_starts
    classifier: str = "lda"

    def _describe(self, decoder: Decoder) -> None:
        self.regions_ = [decoder.choices["regions"][name] for name in self.classes_.astype(str)]


class _ChannelEstimator(MethodEstimator):
    _many_classes = False

    def _describe(self, decoder: Decoder) -> None:
        self.channels_, self.window_ = np.array(decoder.channels), decoder.window


@documented
@dataclass(eq=False, repr=False, kw_only=True)
class CSTI(_ChannelEstimator):
    """Channel selection using time information (Yang 2013, chapter 5).

    Attributes
    ----------
    channels_ : array of int
        The indices of the chosen channels, best first.
    window_ : (float, float)
        The chosen window, in seconds from the cue.

    Examples
    --------
    >>> decoder = CSTI(sfreq=100, tmin=-1).fit(X[:30], y[:30])
    >>> int(decoder.channels_[0])
    0
    """

    _method = "csti"

    band: Band = Csti.band
    windows: Sequence[Window] = Csti.windows
    max_channels: int | None = None
    classifier: str = "lda"


@documented
@dataclass(eq=False, repr=False, kw_only=True)
class CSL(_ChannelEstimator):
    """Channel selection in one long segment (Yang 2013, chapter 5).

    Attributes
    ----------
    channels_ : array of int
        The indices of the chosen channels, best first.
    window_ : (float, float)
        The chosen window, in seconds from the cue.

    Examples
    --------
    >>> decoder = CSL(sfreq=100, tmin=-1).fit(X[:30], y[:30])
    >>> int(decoder.channels_[0])
    0
    """

    _method = "csl"

    band: Band = Csl.band
    window: Window = Csl.window
    max_channels: int | None = None
    classifier: str = "lda"


@documented
class CSP(TransformerMixin, MethodEstimator):
    """Common spatial patterns and a classifier, one-versus-rest for more than two classes.

    With `transform`, it can also be the first step of a pipeline that ends in another classifier.

    Attributes
    ----------
    n_pairs_ : int
        The pairs of filters that are used.
    filters_, patterns_ : arrays of (filters, channels)
        The spatial filters, and how each one's source appears on the scalp.

    Examples
    --------
    >>> decoder = CSP(sfreq=100, tmin=-1, pairs=2).fit(X[:30], y[:30])
    >>> decoder.score(X[30:], y[30:]), decoder.transform(X).shape
    (1.0, (40, 4))
    """

    _method = "csp"

    # No dataclass, since `AutoCSP` would inherit `pairs` and `features`, which it does not take.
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

    def transform(self, X: Any) -> Floats:
        """(trials, features): the log-variances behind the filters, which `predict` classifies."""
        trials, model = self._trials(X), self.model_
        if trials.sfreq != model.sfreq:
            cause = f"X is at {trials.sfreq:g} Hz, but was at {model.sfreq:g} Hz in fit"
            raise InputError(cause, "Resample it.")
        recipes = make_method(model.method, model.parameters).recipes()
        return model.decoder.vectors(extract(trials, model.derivation, recipes))

    def _describe(self, decoder: Decoder) -> None:
        self.n_pairs_ = decoder.choices["pairs"]
        self.filters_, self.patterns_ = vars(decoder)["filters"], decoder.evidence["patterns"]


@documented
class AutoCSP(CSP):
    """CSP whose number of filter pairs is found by Algorithm A (Yang 2013, chapter 4).

    Attributes
    ----------
    n_pairs_ : int
        The pairs of filters that are used, m_opt.
    max_pairs_ : int
        The most that were considered, M.
    filters_, patterns_ : arrays of (filters, channels)
        The spatial filters, and how each one's source appears on the scalp.

    Examples
    --------
    >>> decoder = AutoCSP(sfreq=100, tmin=-1, repeats=3).fit(X[:30], y[:30])
    >>> decoder.score(X[30:], y[30:])
    1.0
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
