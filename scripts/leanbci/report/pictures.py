"""From a `Plot` to the picture in the page, and to its PDF and PNG files."""

import base64
import io
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from leanbci import store
from leanbci.recordings.trials import Origin
from leanbci.report import style
from leanbci.report.blocks import Plot

_DPI = 200
_STAMPS: dict[Origin, str] = {"simulated": "SIMULATED DATA", "excerpt": "EXCERPT OF THE DATA"}
_STAMP_HEIGHT = 0.2  # inches
_LONGEST_STEM = 100


class Picture(NamedTuple):
    image: Image.Image
    pdf: bytes

    @property
    def inches(self) -> float:
        return self.image.width / _DPI

    def data_url(self) -> str:
        """With a palette, which takes a third of the space."""
        file = io.BytesIO()
        self.image.quantize(256, Image.Quantize.FASTOCTREE).save(file, "png")
        return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()

    def save(self, folder: Path, stem: str) -> None:
        with store.atomic_path(folder / f"{stem}.png") as scratch:
            self.image.save(scratch, dpi=(_DPI, _DPI), compress_level=3)
        with store.atomic_path(folder / f"{stem}.pdf") as scratch:
            scratch.write_bytes(self.pdf)


def picture_of(plot: Plot, with_pdf: bool = True) -> Picture:
    pdf = io.BytesIO()
    with style.applied():
        figure = plot.draw()
        canvas = FigureCanvasAgg(figure)
        figure.set_dpi(_DPI)
        _lay_out(figure, _STAMPS.get(plot.origin, ""))
        canvas.draw()
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        if with_pdf:
            figure.savefig(pdf, format="pdf", dpi=_DPI, metadata={"CreationDate": None})
    return Picture(image, pdf.getvalue())


def unused_stem(name: str, used: set[str]) -> str:
    """`name` as a file name that is safe everywhere, also where letter case is ignored."""
    stem = base = re.sub(r"[^A-Za-z0-9_-]+", "_", name).strip("_-")[:_LONGEST_STEM] or "figure"
    copy = 1
    while stem.lower() in used:
        copy += 1
        stem = f"{base}-{copy}"
    used.add(stem.lower())
    return stem


def _lay_out(figure: Figure, stamp: str) -> None:
    """Once for both formats, under a strip for the stamp: a figure travels without its page."""
    engine = figure.get_layout_engine()
    for axis in (axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)):
        if not axis.get_label_text():
            axis.set_label_coords(0.5, 0.5)  # finding a place for an empty label is slow
    for spine in (spine for ax in figure.axes for spine in ax.spines.values()):
        spine.set_in_layout(False)  # they lie within the padding, and are slow to measure
    if stamp:
        figure.set_figheight(height := figure.get_figheight() + _STAMP_HEIGHT)
        look = {"color": "#9a3412", "size": 8.5, "ha": "right", "va": "top"}
        figure.text(0.99, 1 - 0.04 / height, stamp, fontdict=look)
        if engine:
            engine.set(rect=(0, 0, 1, 1 - _STAMP_HEIGHT / height))  # type: ignore[call-arg]
    if engine:
        engine.execute(figure)
        figure.set_layout_engine(None)
