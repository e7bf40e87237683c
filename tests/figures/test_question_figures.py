"""The figures of chapters 15 and 16 draw the data that they are given."""

import numpy as np
from matplotlib.colors import to_hex

from submodnotes import figures
from submodnotes.examples.animals import Zoo
from submodnotes.figures._style import ORANGE


def test_the_tree_has_a_block_for_each_group():
    answers = np.array([[1, 2], [0, 4], [1, 6], [1, 2]])
    zoo = Zoo(("crow", "lion", "wasp", "dove"), ("",) * 4, ("airborne", "legs"), answers)
    (axes,) = figures.question_tree(zoo, [[0, 1], [0], [0, 1], [0, 1]], secret=2).axes
    blocks = {}
    for row in axes.collections:
        for outline, colour in zip(row.get_paths(), row.get_facecolor(), strict=True):
            box = outline.get_extents()
            blocks[round(box.intervaly.mean()), box.x0, box.width] = to_hex(colour)
    # Each is (turn, left edge, animals). The lion's game ends after one question.
    assert list(blocks) == [(0, 0, 4), (1, 0, 1), (1, 1, 3), (2, 1, 2), (2, 3, 1)]
    highlighted = [block for block, colour in blocks.items() if colour == ORANGE.lower()]
    assert highlighted == [(0, 0, 4), (1, 1, 3), (2, 3, 1)]
    remarks = [text.get_text() for text in axes.texts]
    assert remarks == ["4 left", "airborne: yes, 3 left", "6 legs, 1 left"]


def test_revealing_replies_are_set_apart_and_their_chances_added():
    left, right = figures.hidden_set(3, [0.3, 0.3, 0.4, 0.5], [0.9, 0.07, 0.02, 0.01], k=5).axes
    assert left.lines[-1].get_xydata().tolist() == [[2, 0.4], [3, 0.5]]
    assert right.lines[-1].get_xydata().tolist() == [[2, 0.02], [3, 0.01]]
    assert right.get_title() == "revealing: 3.0e-02"
