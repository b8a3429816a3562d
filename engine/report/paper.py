"""A sheet of paper to draw on in millimetres, and figures as PNG."""

from __future__ import annotations

import base64
import io
import textwrap
from functools import cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox
from numpy.typing import ArrayLike
from PIL import Image  # Matplotlib's own dependency

from ..progress import Progress
from .text import shortened
from .view import Box

INK = "#1a1a1a"
MM_PER_INCH = 25.4
# For the scripts that Matplotlib's own font lacks.
_OTHER_FONTS = ("Microsoft YaHei", "Malgun Gothic", "Noto Sans CJK JP", "Arial Unicode MS")


class Paper:
    """Each mark lies over the ones before it. Text is never read as a formula."""

    def __init__(self, width_mm: float, height_mm: float, dpi: int, progress: Progress) -> None:
        inches = (width_mm / MM_PER_INCH, height_mm / MM_PER_INCH)
        self.figure = Figure(figsize=inches, dpi=dpi, facecolor="white", layout="none")
        self.transform = Affine2D().scale(dpi / MM_PER_INCH)
        self.progress = progress
        self.clip_mm: Box | None = None  # of the marks still to come
        self._renderer = FigureCanvasAgg(self.figure).get_renderer()

    def add(self, artist: Artist) -> None:
        self.progress.check()
        artist.set(transform=self.transform, zorder=1)
        if self.clip_mm:
            artist.set_clip_box(TransformedBbox(Bbox.from_extents(*self.clip_mm), self.transform))
        self.figure.add_artist(artist)

    def path(self, path: Path, fill: str = "none", pen: str = "none", **style: Any) -> None:
        if len(path.vertices):
            self.add(PathPatch(path, fc=fill, ec=pen, joinstyle="round", snap=False, **style))
            self.add(_Checkpoint(self.progress))

    def box(self, box_mm: Box, fill: str = "none", pen: str = INK, **style: Any) -> None:
        left, bottom, right, top = box_mm
        self.add(Rectangle((left, bottom), right - left, top - bottom, fc=fill, ec=pen, **style))

    def line(self, x_mm: ArrayLike, y_mm: ArrayLike, **style: Any) -> None:
        self.add(Line2D(x_mm, y_mm, **{"color": INK, "solid_capstyle": "butt"} | style))

    def text(self, x_mm: float, y_mm: float, text: str, size: float, **style: Any) -> None:
        usual = {"color": INK, "family": fonts(), "rotation_mode": "anchor"}
        self.add(Text(x_mm, y_mm, text, size=size, parse_math=False, usetex=False, **usual | style))

    def wrapped(
        self, text: str, width_mm: float, size: float, most: int, weight: str = "normal"
    ) -> list[str]:
        """At most so many lines, measured to fit."""
        font = FontProperties(family=fonts(), size=size, weight=weight)
        width = width_mm * self.figure.dpi / MM_PER_INCH
        measure = self._renderer.get_text_width_height_descent
        text = shortened(text, 150 * most)
        letters = int(width_mm / size * 6)
        while True:
            lines = textwrap.wrap(text, letters, break_on_hyphens=False)
            if len(lines) > most:
                lines[most - 1 :] = [lines[most - 1][: letters - 1] + "…"]
            widest = max((measure(line, font, False)[0] for line in lines), default=0)
            if widest <= width or letters <= 4:
                return lines
            letters = max(4, min(letters - 1, int(letters * width / widest) + 1))

    def png(self) -> bytes:
        picture = _rendered(self.figure)
        self.progress.check()
        return _encoded(picture, dpi=(self.figure.dpi,) * 2, compress_level=3)


class _Checkpoint(Artist):
    """Lets a run be cancelled part-way through rendering."""

    def __init__(self, progress: Progress) -> None:
        super().__init__()
        self._progress = progress

    def draw(self, renderer: object) -> None:
        self._progress.check()


@cache
def fonts() -> list[str]:
    installed = {font.name for font in fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _OTHER_FONTS if name in installed)]


def embedded(picture: Figure | bytes) -> str:
    """A figure or a PNG as an address that holds the picture itself."""
    if not isinstance(picture, bytes):
        picture = _encoded(_with_palette(_rendered(picture)))
    return "data:image/png;base64," + base64.b64encode(picture).decode("ascii")


def _rendered(figure: Figure) -> Image.Image:
    canvas = figure.canvas if type(figure.canvas) is FigureCanvasAgg else FigureCanvasAgg(figure)
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _with_palette(picture: Image.Image) -> Image.Image:
    """A plot has few colours, and a palette makes it a third of the size."""
    picture = picture.quantize(256, method=Image.Quantize.FASTOCTREE)
    colours = np.reshape(picture.getpalette() or [], (-1, 3))
    colours[colours.min(axis=1) > 250] = 255  # the paper, which averaging has greyed
    picture.putpalette(colours.ravel().tolist())
    return picture


def _encoded(picture: Image.Image, **options: Any) -> bytes:
    file = io.BytesIO()
    picture.save(file, "png", **options)
    return file.getvalue()
