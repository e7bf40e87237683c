"""How a figure becomes a small picture, and quickly, since the book draws hundreds."""

import functools
import io
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import LayoutEngine
from numpy.typing import NDArray
from PIL import Image

_PIXELS_PER_INCH = 100  # as shown
_DPI = 170  # as drawn, so that text stays sharp on a fine screen
_EDGE = 8  # pixels that a layout leaves blank on every side: more than the gap between two letters


class Card(Figure):
    """A figure that Jupyter shows without pyplot, and whose text form never varies."""

    settings: dict[Any, Any] | None = None  # of matplotlib, while the figure is drawn
    _idle_engine: LayoutEngine | None = None  # its own, while it uses a borrowed layout

    def __repr__(self) -> str:
        return "<Figure>"

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """Draw it in a palette of 256 colours, which keeps the notebooks' stored outputs small."""
        small = io.BytesIO()
        _in_palette(self._pixels()).save(small, "png")
        return small.getvalue(), {"width": round(_PIXELS_PER_INCH * self.get_figwidth())}

    def _borrow_layout(self, drawn: Figure) -> None:
        """Put the axes where those of a like figure are, which saves a third of the drawing.

        An explorer asks this of its frames, which seldom differ in their margins.
        """
        is_alike = (
            isinstance(drawn, Card)
            and np.array_equal(drawn.get_size_inches(), self.get_size_inches())
            and _grid_places(drawn) == _grid_places(self)
        )
        # The layout would also have to place a title above all the axes.
        if not is_alike or self.get_layout_engine() is None or self.get_suptitle():
            return
        for axes, model in zip(self.axes, drawn.axes, strict=True):
            axes.set_position(model.get_position(original=True))
            axes.set_in_layout(True)  # which `set_position` has turned off
        self._idle_engine = self.get_layout_engine()
        self.set_layout_engine("none")

    def _pixels(self) -> NDArray[np.uint8]:
        """Draw it, and draw it again by its own layout if a borrowed one was too tight."""
        rgba = self._draw()
        if self._idle_engine is not None and _has_ink_at_edge(rgba):
            self.set_layout_engine(self._idle_engine)
            self._idle_engine = None
            return self._draw()
        return rgba

    def _draw(self) -> NDArray[np.uint8]:
        """Draw it once, where `savefig` would draw it twice."""
        own_dpi = self.dpi
        self.set_dpi(_DPI)
        try:
            canvas = _Canvas(self)
            with matplotlib.rc_context(self.settings):
                canvas.draw()  # type: ignore[no-untyped-call]
            return np.array(canvas.buffer_rgba())  # type: ignore[no-untyped-call]
        finally:
            self.set_dpi(own_dpi)


class _Canvas(FigureCanvasAgg):
    """Shares its renderer with the last figure of this size, and so the text that it measured."""

    def get_renderer(self) -> RendererAgg:
        width, height = self.get_width_height(physical=True)
        self.renderer: RendererAgg = _renderer(width, height, self.figure.dpi)
        return self.renderer


_renderer = functools.lru_cache(maxsize=1)(RendererAgg)


def _grid_places(figure: Figure) -> list[object]:
    """Return the rows and columns of its grid that each of the axes takes."""
    specs = [axes.get_subplotspec() for axes in figure.axes]
    return [spec and spec.get_geometry() for spec in specs]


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
