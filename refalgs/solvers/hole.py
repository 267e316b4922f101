"""One hole of a flange, seen along the datum axis, as complex numbers about that axis.

Its pin's axis must lie in the convex hull of its points. The hull of a large hole is dear, so it
is first bracketed: the hull of a sample lies within it, and a disc found by the sweep around it.
"""

import math

import numpy as np

from ..arrays import Array, Rows
from ..errors import FitError
from .ball import squared_distances
from .blocks import map_blocks
from .cloud import Cloud
from .rotation import Complex, Fences
from .working_set import Violators, violators


class Hole:
    """`across` are the two axes of the datum plane, and `centre` is the datum axis in them."""

    def __init__(self, cloud: Cloud, across: Array, centre: Array) -> None:
        self.cloud, self._across, self._centre = cloud, across, centre
        self._edges = _hull(self._flat(cloud.points[cloud.rows]))[1]
        self._disc = (0j, math.inf)
        self.has_whole_hull = not cloud.is_large

    def take(self, rows: Rows) -> Complex:
        return self._flat(self.cloud.points[rows]) @ np.array([1, 1j])

    def sweep(self, axis: complex, clearance: float, first_row: int) -> list[Violators]:
        """Points nearer to `axis` than `clearance`, numbered from `first_row`."""
        centre = self._centre + np.array([axis.real, axis.imag])

        def scan(block: Array, first: int) -> tuple[float, Violators]:
            squares = squared_distances(block, self._across, centre)
            farthest = squares.max()
            np.negative(squares, out=squares)
            return farthest, violators(squares, -(max(clearance, 0) ** 2), first_row + first)

        farthest, found = zip(*map_blocks(scan, self.cloud.points, self.cloud.workers), strict=True)
        self._disc = (axis, math.sqrt(max(farthest)) * (1 + 1e-9))
        return list(found)

    def inner_fences(self, pin: complex) -> Fences:
        """Fences that admit no rotation which the whole hull would not."""
        normals, offsets = self._edges[:, 0] + 1j * self._edges[:, 1], -self._edges[:, 2]
        return Fences(normals, offsets, np.full(len(offsets), pin))

    def outer_fences(self, pin: complex) -> Fences:
        """Fences that admit every rotation which the whole hull would."""
        if self.has_whole_hull:
            return self.inner_fences(pin)
        # On the pin's circle, |axis − centre|² ≤ radius² is linear in the axis.
        centre, radius = self._disc
        offset = (radius**2 - abs(pin) ** 2 - abs(centre) ** 2) / 2
        return Fences(np.array([-centre]), np.array([offset]), np.array([pin]))

    def find_whole_hull(self) -> None:
        def corners(block: Array, _: int) -> Array:
            return _hull(self._flat(block))[0]

        if not self.has_whole_hull:
            found = map_blocks(corners, self.cloud.points, self.cloud.workers)
            self._edges = _hull(np.concatenate(found))[1]
            self.has_whole_hull = True
        if len(self._edges) == 1:
            raise FitError("seen along datum axis B its points are collinear, and surround no pin")

    def _flat(self, points: Array) -> Array:
        return points @ self._across.T - self._centre


def _hull(points: Array) -> tuple[Array, Array]:
    """The corners, and the edges as a x + b y + c ≤ 0. Collinear points get the one edge 1 ≤ 0."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        hull = ConvexHull(points)
    except QhullError:
        return points[[*points.argmin(axis=0), *points.argmax(axis=0)]], np.array([[0.0, 0, 1]])
    return points[hull.vertices], hull.equations
