"""The short cuts by which a figure is drawn change nothing in its picture."""

import base64
import io
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from submodnotes._frames import FRAMES_VARIABLE
from submodnotes.explore import explore
from submodnotes.figures._style import card, styled


@styled
def bars(name="a", columns=1, height=2, title=None):
    figure = card(height)
    for axes in figure.subplots(1, columns, squeeze=False)[0]:
        axes.barh([name, "b"], [len(name), 2])
        axes.set_xlim(0, 20)
    if title:
        figure.suptitle(title)
    return figure


def pixels(data):
    return np.array(Image.open(io.BytesIO(data)).convert("RGB"))


@pytest.mark.parametrize(
    "other",
    [{"name": "a very much longer name"}, {"columns": 2}, {"height": 3}, {"title": "Above"}],
    ids=str,
)
def test_a_frame_that_needs_another_layout_gets_it(other, monkeypatch):
    monkeypatch.setenv(FRAMES_VARIABLE, "1")
    explorer = explore(lambda options: bars(**options), [{}, other], label="x", alt="Bars")
    html = explorer._repr_mimebundle_()[0]["text/html"]
    _, frame = map(base64.b64decode, re.findall(r'base64,([^"]+)', html))
    alone, _ = bars(**other)._repr_png_()
    assert np.array_equal(pixels(frame), pixels(alone))


def test_a_like_frame_takes_the_first_ones_layout(monkeypatch):
    monkeypatch.setenv(FRAMES_VARIABLE, "1")
    figures = {name: bars(name) for name in ["a longer name", "a"]}
    explore(figures.get, figures, label="x", alt="Bars")
    first, second = (figure.axes[0].get_position().bounds for figure in figures.values())
    assert first == second


def test_the_picture_is_what_matplotlib_saves_whatever_was_drawn_before():
    bars("something else")._repr_png_()
    figure = bars()
    small, _ = figure._repr_png_()
    full = io.BytesIO()
    Figure.savefig(figure, full, dpi=170)
    # A palette of 256 colours may move a shade a little.
    assert np.abs(pixels(small).astype(int) - pixels(full.getvalue())).max() <= 4
