"""Offers from coordinates, and the true distances of the points that the offers leave out."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from submodnotes._utils.memory import TILE_SIDE, blocks, require_room
from submodnotes._utils.numerics import Floats, Indices
from submodnotes._utils.progress import ProgressBar
from submodnotes.functions._row_maxima._offers import Offers
from submodnotes.functions.facility._metrics import Metric, Points, warn_if_longitude_first
from submodnotes.functions.facility._neighbors import nearest
from submodnotes.inputs._aligned import matching
from submodnotes.inputs._arrays import is_sparse, read_matrix
from submodnotes.inputs._mistakes import warn_if_distances, warn_of_range
from submodnotes.inputs._tables import any_names, is_pandas, own_labels

# Squares of coordinates are summed, and floats end at 1e308.
_LARGEST_COORDINATE = 1e150
# Up to three points in as many dimensions may look like distances by chance.
_FEW_POINTS = 3


class Geometry(NamedTuple):
    """The customers (``points``) and the candidates (``sites``), prepared for their metric."""

    points: Points
    sites: Points
    metric: Metric
    weights: Floats | None

    def nearest(self, columns: Indices) -> tuple[Indices, Floats]:
        """Return each point's nearest place within ``columns``, or −1, and its distance."""
        place = np.full(len(self.points.labels), -1)
        distances = np.full(len(place), np.inf)
        if not len(columns):
            return place, distances
        for rows, block in self.metric.between(self.points, self.sites.take(columns)):
            place[rows] = block.argmin(axis=1)
            distances[rows] = block.min(axis=1)
        return place, self.metric.finish(distances)

    def sampled(self, size: int, rng: np.random.Generator) -> tuple["Geometry", Indices]:
        """Return the same with ``size`` of the points, and their increasing positions."""
        if self.weights is None:
            drawn = np.sort(rng.choice(len(self.points.labels), size, replace=False))
            weights = None
        else:
            drawn, weights = _priority_sample(self.weights, size, rng)
        points = self.points.take(drawn)
        sites = points if self.sites is self.points else self.sites
        return Geometry(points, sites, self.metric, weights), drawn

    def all_pairs(self, progress: bool) -> Offers:
        """Return the dense offers −d, above the floor −max d."""
        m = len(self.points.labels)
        n = len(self.sites.labels)
        cure = "pass sample=5000 or so; or, to pick a large share of them, neighbors=20"
        require_room((m, n), f"the distances of {m:,} points", cure)
        matrix = np.empty((m, n))
        # Sparse points are not mirrored: each strip would transpose them anew, which costs more.
        is_dense = not is_sparse(self.points.coordinates)
        is_symmetric = is_dense and self.sites is self.points and self.metric.is_symmetric
        with ProgressBar("point", progress, m) as bar:
            if is_symmetric:
                self._fill_by_mirroring(matrix, bar)
            else:
                self._fill(matrix, self.points, self.sites, bar)
        return Offers(matrix, self.weights, -self._farthest(matrix), is_symmetric=is_symmetric)

    def _fill(self, matrix: Floats, points: Points, sites: Points, bar: ProgressBar) -> None:
        """Write −d into the matrix, which has a row for each point and a column for each site."""
        for rows, block in self.metric.between(points, sites):
            np.negative(self.metric.finish(block), out=matrix[rows])
            bar.advance(len(block))

    def _fill_by_mirroring(self, matrix: Floats, bar: ProgressBar) -> None:
        """Do the same for the points among themselves, with little over half the measuring.

        Each strip of rows is measured from the diagonal onward, and copied into its columns.
        """
        n = len(matrix)
        for strip in blocks(n, 1, TILE_SIDE):
            onward = slice(strip.start, n)
            later = slice(strip.stop, n)
            points = self.points.sliced(strip)
            sites = self.points.sliced(onward)
            self._fill(matrix[strip, onward], points, sites, bar)
            matrix[later, strip] = matrix[strip, later].T

    def nearest_pairs(self, count: int, progress: bool) -> tuple[Offers, Offers]:
        """Return the sparse offers of each point's nearest sites, and optimistic offers.

        Both have the same entries, and differ in what any other site offers. In the first it
        stands at the largest distance that is kept. In the second it is no farther than the
        point's last neighbor. That understates every cost, so it serves to bound them.
        """
        m = len(self.points.labels)
        n = len(self.sites.labels)
        # A pair takes 12 bytes, and twice that while the matrix turns from rows to columns.
        require_room((3 * m, count), "the lists of neighbors", "lower neighbors")
        index_type = np.int32 if max(n, m * count) < 2**31 else np.int64
        columns = np.empty((m, count), dtype=index_type)
        negated = np.empty((m, count))
        with ProgressBar("point", progress, m) as bar:
            for rows, sites, distances in nearest(self.points, self.sites, self.metric, count):
                columns[rows] = sites
                negated[rows] = -self.metric.finish(distances)
                bar.advance(len(sites))

        farthest = self._farthest(negated)
        if farthest == 0 and count < n:  # all neighbors are copies, and to reach one must count
            farthest = 1.0
        last_neighbors = negated.min(axis=1)
        row_starts = np.arange(m + 1, dtype=index_type) * count
        parts: Any = (negated.ravel(), columns.ravel(), row_starts)
        matrix = sparse.csr_array(parts, (m, n)).tocsc()
        offers = Offers(matrix, self.weights, floors=-farthest)
        optimistic = Offers(matrix, self.weights, floors=last_neighbors)
        return offers, optimistic

    def _farthest(self, negated: Floats) -> float:
        """Return the largest distance, with a warning if it dwarfs the rest."""
        farthest = -float(negated.min())
        if self.metric.name not in ("cosine", "correlation"):  # those end at 2, so have no outliers
            warn_of_range(negated, farthest, "remove the outliers from points")
        return farthest


def read_geometry(points: Any, sites: Any, metric: Any) -> Geometry:
    """Read the coordinates; a table of sites is matched to a table of points by its columns."""
    customers, axes = _read_points(points, "points")
    measure = Metric(metric, customers)
    if measure.name == "haversine":
        warn_if_longitude_first(axes, "points")
    A = customers.coordinates
    if sites is None:
        if not is_sparse(A) and len(A) > _FEW_POINTS:
            warn_if_distances(A, "points", "coordinates")
        customers = measure.prepare(customers)
        return Geometry(customers, customers, measure, None)

    candidates, site_axes = _read_points(sites, "sites")
    B = candidates.coordinates
    if A.shape[1] != B.shape[1]:
        raise ValueError(f"sites has {B.shape[1]} columns, but points has {A.shape[1]}")
    if axes and site_axes and _have_same_axes(axes, site_axes, points, sites):
        order = matching(site_axes, axes, "sites", "columns of points")
        if order is not None:
            B = B[:, order]
    elif measure.name == "haversine":
        warn_if_longitude_first(site_axes, "sites")
    if is_sparse(A) != is_sparse(B):
        A = sparse.csr_array(A)
        B = sparse.csr_array(B)
    customers = measure.prepare(customers._replace(coordinates=A))
    candidates = measure.prepare(candidates._replace(coordinates=B))
    return Geometry(customers, candidates, measure, None)


def _have_same_axes(axes: list[Any], site_axes: list[Any], points: Any, sites: Any) -> bool:
    """Tell whether the columns of the sites are to be matched to those of the points by name."""
    if is_pandas(points) and is_pandas(sites):  # then a name that only one of them has is refused
        return not set(axes).isdisjoint(site_axes)
    return set(axes) == set(site_axes)


def _read_points(data: Any, name: str) -> tuple[Points, list[Any] | None]:
    """Return checked coordinates, and the names of their axes if they came in a table."""
    entries = read_matrix(data, name, signed=True).entries
    if 0 in entries.shape or max(entries.max(), -entries.min()) > _LARGEST_COORDINATE:
        raise ValueError(f"{name} must hold some coordinates, and none beyond ±1e150")
    labels = own_labels(data, "index") or range(entries.shape[0])
    return Points(entries, name, labels), any_names(data, "columns")


def _priority_sample(
    weights: Floats, size: int, rng: np.random.Generator
) -> tuple[Indices, Floats]:
    """Return the positions of ``size`` weighted points, and weights by which they stand for all.

    This is priority sampling (Duffield, Lund and Thorup, 2007). Heavy points are sure to be drawn
    and keep their weights. The light ones that are drawn weigh more, for those left out.
    """
    uniform = 1 - rng.random(len(weights))  # never 0
    priorities = weights / uniform
    order = np.argsort(-priorities, kind="stable")
    drawn = np.sort(order[:size])
    threshold = priorities[order[size]]  # the highest that was not drawn
    new_weights = np.maximum(weights[drawn], threshold)
    # Keep the mean weight, as a sample without weights does.
    new_weights *= weights.mean() / (new_weights.mean() or 1)
    return drawn, new_weights
