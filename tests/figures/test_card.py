"""The short cuts by which a figure is drawn: a palette, and the layout of another frame."""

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
def bars(name="a", columns=1, height=2, title=None, ylabel="", note="", legend=None):
    figure = card(height)
    for axes in figure.subplots(1, columns, squeeze=False)[0]:
        axes.barh([name, "b"], [len(name), 2])
        axes.set(xlim=(0, 20), ylabel=ylabel)
        axes.text(18, 0, note)
    if legend:
        figure.legend([legend], loc="outside upper center")
    if title:
        figure.suptitle(title)
    return figure


def pixels(data):
    return np.array(Image.open(io.BytesIO(data)).convert("RGB"))


def look_alike(first, second):
    """A palette of 256 colours may move a shade a little."""
    return np.abs(first.astype(int) - second).max() <= 4


def alone(figure):
    png, _ = figure._repr_png_()
    return pixels(png)


def frames(*figures):
    """The figures as the website's build draws them for one explorer."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(FRAMES_VARIABLE, "1")
        explorer = explore(lambda figure: figure, figures, label="x", alt="Bars")
    html = explorer._repr_mimebundle_()[0]["text/html"]
    return [pixels(base64.b64decode(text)) for text in re.findall(r'base64,([^"]+)', html)]


@pytest.mark.parametrize(
    "other",
    [
        {"name": "a very much longer name"},
        {"columns": 2},
        {"height": 3},
        {"title": "Above"},
        {"ylabel": "far to the left"},
        {"legend": "two\nlines"},
        {"note": "a note that sticks out"},
    ],
    ids=str,
)
def test_a_frame_that_needs_another_layout_gets_it(other):
    _, frame = frames(bars(), bars(**other))
    assert np.array_equal(frame, alone(bars(**other)))


def test_a_like_frame_takes_the_first_ones_layout_for_that_drawing_only():
    plain = bars()
    first, second = frames(bars(note="sticks out a little"), plain)
    x_axis = slice(-70, None)  # the bottom rows
    assert look_alike(second[x_axis], first[x_axis])
    assert not look_alike(second[x_axis], alone(bars())[x_axis])
    assert np.array_equal(alone(plain), alone(bars()))


@styled
def columns(names, note="", panels=1):
    figure = card(2)
    for axes in figure.subplots(1, panels, squeeze=False)[0]:
        axes.bar(names, [1, 1])
    axes.text(1, 0.5, note)
    return figure


@pytest.mark.parametrize(
    ("names", "is_like"), [(["b 7", "a 25"], True), (["a 10", "b\n3"], False)], ids=str
)
def test_lower_labels_may_change_their_order_and_digits_but_not_their_lines(names, is_like):
    _, frame = frames(columns(["a 10", "b 3"], note="a note that sticks out"), columns(names))
    has_its_own_layout = np.array_equal(frame, alone(columns(names)))
    assert has_its_own_layout != is_like


def test_beside_another_panel_they_may_not_change_their_order():
    model = columns(["long", "b"], note="a note that sticks out", panels=2)
    _, frame = frames(model, columns(["b", "long"], panels=2))
    assert np.array_equal(frame, alone(columns(["b", "long"], panels=2)))


def test_the_picture_is_what_matplotlib_saves():
    figure = bars()
    small, _ = figure._repr_png_()
    full = io.BytesIO()
    Figure.savefig(figure, full, dpi=170)
    assert look_alike(pixels(small), pixels(full.getvalue()))
