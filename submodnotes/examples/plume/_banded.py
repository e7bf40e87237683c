"""Solve a banded linear system for many right-hand sides at once."""

from typing import Any

import numpy as np
from scipy import sparse

from submodnotes._utils.memory import blocks
from submodnotes._utils.numerics import Floats


class BandedSolver:
    """Gaussian elimination, a strip of the mesh at a time.

    The nodes are numbered from west to east, so each is coupled only to nodes with numbers near its
    own. Cut them into strips as long as the greatest such distance, and a strip is coupled only to
    the strips on either side. Nearly all the work is then in products of dense matrices. For a
    hundred right-hand sides on a fine mesh, that is three times as fast as scipy's ``splu``.
    The price is that a single one takes three times as long, and the factors take more memory.

    No row is exchanged with one of another strip. That is safe if xᵀ A x > 0 for every x ≠ 0.
    """

    def __init__(self, matrix: Any) -> None:
        A = sparse.csr_array(matrix)
        rows, columns = A.nonzero()
        bandwidth = max(1, int(np.abs(rows - columns).max()))
        self._strips = list(blocks(A.shape[0], width=1, entries=bandwidth))
        first = self._strips[0]
        # The inverse of each strip's own block, once the strips before it have been eliminated.
        self._inverses = [np.linalg.inv(A[first, first].toarray())]
        # For each two neighbours: the block of A below the diagonal, and the block above it, solved
        # for the western strip's unknowns.
        self._below = []
        self._above = []
        for west, east in zip(self._strips, self._strips[1:], strict=False):
            below = A[east, west]
            above = self._inverses[-1] @ A[west, east].toarray()
            self._inverses.append(np.linalg.inv(A[east, east].toarray() - below @ above))
            self._below.append(below)
            self._above.append(above)

    def solve(self, b: Floats) -> Floats:
        """Return x with A x = b, for a vector b or for each column of a matrix."""
        x = [self._inverses[0] @ b[self._strips[0]]]
        # Eliminate eastwards, and then substitute back.
        for i in range(1, len(self._strips)):
            remainder = b[self._strips[i]] - self._below[i - 1] @ x[i - 1]
            x.append(self._inverses[i] @ remainder)
        for i in reversed(range(len(self._strips) - 1)):
            x[i] -= self._above[i] @ x[i + 1]
        return np.concatenate(x)
