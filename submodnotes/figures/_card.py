"""How a figure becomes a small picture, and quickly, since the book draws hundreds."""

import io
import re
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Bbox
from numpy.typing import NDArray
from PIL import Image

_PIXELS_PER_INCH = 100  # as shown
_DPI = 170  # as drawn, so that text stays sharp on a fine screen
_USUAL_COMPRESSION = 6  # Pillow's default for a PNG, on a scale from 0 to 9
_EDGE = 8  # pixels that a layout leaves blank on every side: more than the gap between two letters


class Card(Figure):
    """A figure that Jupyter shows without pyplot, and whose text form never varies."""

    settings: dict[Any, Any] | None = None  # of matplotlib, while the figure is drawn
    _model: "Card | None" = None  # whose layout the next drawing may take
    _renderer: RendererAgg | None = None  # which last drew it

    def __repr__(self) -> str:
        return "<Figure>"

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """Draw it in a palette of 256 colours, which keeps the notebooks' stored outputs small."""
        small = io.BytesIO()
        # A frame that follows another is for the website, which compresses it in its own way.
        effort = _USUAL_COMPRESSION if self._model is None else 0
        _in_palette(self._pixels()).save(small, "png", compress_level=effort)
        return small.getvalue(), {"width": round(_PIXELS_PER_INCH * self.get_figwidth())}

    def _follow(self, drawn: Figure) -> None:
        """Let the next drawing try the layout of a figure that has been drawn.

        An explorer asks this of its frames. They seldom differ in their margins, and to work
        those out is a third of the time that a frame takes.
        """
        if isinstance(drawn, Card) and drawn is not self:
            self._model = drawn

    def _pixels(self) -> NDArray[np.uint8]:
        """Return the picture, with four bytes for each pixel."""
        model = self._model
        self._model = None
        own_dpi = self.dpi
        self.set_dpi(_DPI)
        try:
            with matplotlib.rc_context(self.settings):
                rgba = None if model is None else self._draw_in_layout_of(model)
                return self._draw() if rgba is None else rgba
        finally:
            self.set_dpi(own_dpi)

    def _draw_in_layout_of(self, model: "Card") -> NDArray[np.uint8] | None:
        """Draw it with its axes where the model's are, or return None if they may not fit there."""
        engine = self.get_layout_engine()
        # The layout would also have to place a title above all the axes.
        if engine is None or self.get_suptitle() or _grid(self) != _grid(model):
            return None
        own_places = _places(self)
        self.set_layout_engine("none")
        try:
            _move_axes(self, _places(model))
            if _margin_texts(self) != _margin_texts(model):
                return None
            # The model's renderer remembers the size of every text that it has measured.
            rgba = self._draw(model._renderer)
        finally:
            _move_axes(self, own_places)
            self.set_layout_engine(engine)
        # A note inside the axes can still stick out of them.
        return None if _has_ink_at_edge(rgba) else rgba

    def _draw(self, renderer: RendererAgg | None = None) -> NDArray[np.uint8]:
        """Draw it once, where `savefig` would draw it twice. A renderer must be of its size."""
        canvas = FigureCanvasAgg(self)
        self._renderer = renderer or canvas.get_renderer()  # type: ignore[no-untyped-call]
        self._renderer.clear()
        self.draw(self._renderer)
        return np.array(self._renderer.buffer_rgba())


def _grid(figure: Figure) -> list[object]:
    """Return the figure's size, and the rows and columns that each of its axes takes."""
    specs = [axes.get_subplotspec() for axes in figure.axes]
    return [*figure.get_size_inches(), *(spec and spec.get_geometry() for spec in specs)]


def _places(figure: Figure) -> list[Bbox]:
    return [axes.get_position(original=True) for axes in figure.axes]


def _move_axes(figure: Figure, places: list[Bbox]) -> None:
    for axes, place in zip(figure.axes, places, strict=True):
        is_in_layout = axes.get_in_layout()
        axes.set_position(place)
        axes.set_in_layout(is_in_layout)  # which `set_position` has turned off
        axes.apply_aspect()  # since the number of ticks depends on the final size


def _margin_texts(figure: Figure) -> list[object]:
    """Return what the margins must make room for: labels, legends, and the lines of titles."""
    texts: list[object] = []
    for axes in figure.axes:
        texts.append(len(axes.get_title().splitlines()))
        if axes.axison:
            texts += [axes.get_xlabel(), axes.get_ylabel()]
            texts.append([label.get_text() for label in axes.get_yticklabels()])
            below = [_outline(label) for label in axes.get_xticklabels()]
            # A long one at either end could reach into the next panel. With only one panel, it
            # would show at the picture's edge, so there they may stand in any order.
            texts.append(set(below) if len(figure.axes) == 1 else below)
    for legend in [*figure.legends, *(axes.get_legend() for axes in figure.axes)]:
        texts.append(legend and [_outline(entry) for entry in legend.get_texts()])
    return texts


def _outline(text: Text) -> tuple[str, float]:
    """Return a text with 0 for every digit, since all digits are equally wide, and its angle."""
    return re.sub(r"\d", "0", text.get_text()), text.get_rotation()


def _has_ink_at_edge(rgba: NDArray[np.uint8]) -> bool:
    strips = [rgba[:_EDGE], rgba[-_EDGE:], rgba[:, :_EDGE], rgba[:, -_EDGE:]]
    return any(strip.min() < 255 for strip in strips)


def _in_palette(rgba: NDArray[np.uint8]) -> Image.Image:
    """Return the picture in 256 colours.

    A plot is mostly long runs of one colour. Pillow is given one pixel from each run, which makes
    this several times faster.
    """
    height, width, _ = rgba.shape
    pixels = rgba.view(np.uint32).ravel()
    starts = np.flatnonzero(np.r_[True, pixels[1:] != pixels[:-1]])
    lengths = np.diff(starts, append=len(pixels))
    runs = Image.fromarray(rgba.reshape(1, -1, 4)[:, starts, :3])
    runs = runs.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    image = Image.fromarray(np.array(runs).repeat(lengths).reshape(height, width))
    image.putpalette(runs.getpalette() or [])
    return image
