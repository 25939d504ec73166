"""Madrid (Martínez Pérez and Barrientos): six band amplitudes, projected by LDA."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from leanbci.features.extraction import Features
from leanbci.features.recipes import Recipe
from leanbci.features.sliding_spectra import TAPERS, SlidingSpectra, TaperName
from leanbci.methods.base import Decoder, Method, encode_labels
from leanbci.methods.classifiers import LinearClassifier
from leanbci.methods.frames import BLOCK, FrameAverage, FrameDecoder, as_samples, stored_frames
from leanbci.methods.linear.class_scatter import class_means, discriminant_axes
from leanbci.options import require
from leanbci.records import Band, Window

FRAME = 128 / 384  # s; section 2.4
BANDS: tuple[Band, ...] = ((6, 8), (9, 11), (12, 14), (15, 20), (21, 29), (30, 38))  # Table 1


@dataclass(frozen=True)
class Madrid(Method):
    """The paper names no classifier. Here a frame goes to the nearest projected class mean."""

    window: Window = (0.5, 3.85)  # ten frames
    taper: TaperName = "tukey"  # the paper's best

    default_channels: ClassVar[tuple[str, ...]] = ("C3", "C4")

    def __post_init__(self) -> None:
        length = self.window[1] - self.window[0]
        require(FRAME <= length <= 60, "window", self.window, "one of a third of a second to 60 s")

    def recipes(self) -> dict[str, Recipe]:
        return {BLOCK: self._recipe()}

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        classes, y = encode_labels(features.info.labels)
        frames = stored_frames(features, self.taper)
        x, frame_y = as_samples(frames, y)
        axes = discriminant_axes(x, frame_y)
        centres = class_means(x @ axes, frame_y)
        nearest = LinearClassifier(axes @ centres.T, -(centres**2).sum(axis=1) / 2)
        return FrameDecoder(
            classes=classes,
            channels=tuple(range(len(features.channels))),
            bands=(),
            window=self.window,
            classifier=FrameAverage(nearest, x.shape[1]),
            live_length=FRAME,
            recipe=self._recipe(),
            taper=self.taper,
            picks=np.indices(frames.shape[2:]).reshape(2, -1).T,
            log_power=False,
            choices={"axes": axes.shape[1]},
        )

    def _recipe(self) -> SlidingSpectra:
        return SlidingSpectra((), (self.window,), FRAME, FRAME, BANDS, tuple(TAPERS))
