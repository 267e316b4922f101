"""The minimum zone of a cylinder, in the terms of `zone`.

For an axis along u, f = A |p × u|² + B·p with B·u = 0, and κ = A |u|². In the first of three charts
u = (1, α, β) and B = (−αB₁ − βB₂, B₁, B₂); the others roll the coordinates. (A, B₁, B₂) lies on one
of three faces of a cube, so nine boxes of four parameters cover every axis.
"""

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...result import Element
from .affine import Affine
from .cloud import lengths
from .search import Boxes
from .zone import (
    Polynomial,
    Zone,
    cube_faces,
    distance_to_centre,
    on_face,
    rolled,
    round_element,
)

_FIRST, _SECOND = [0, 1, 2, 1, 2, 0], [0, 1, 2, 2, 0, 1]  # the factors of xx, yy, zz, yz, zx, xy
# From those products of u's coordinates to the coefficients of |p × u|², and to |u|².
_CROSS_SQUARED = np.zeros((6, 7))
_CROSS_SQUARED[:3, :3] = 1 - np.eye(3)
_CROSS_SQUARED[3:, 3:6] = -2 * np.eye(3)
_CROSS_SQUARED[:3, 6] = 1


class CylinderZone(Zone):
    """The claim's axis is along the cloud's last one."""

    def claimed_distances(self, points: Array) -> Array:
        return lengths(points[:2] - self.position[:2, None])

    def monomials(self, points: Array) -> Array:
        return np.vstack([points, points[_FIRST] * points[_SECOND]])

    def cover(self) -> Boxes:
        return cube_faces(9, 4)

    def polynomial(self, boxes: Boxes) -> Polynomial:
        axis, factor, linear = _parameters(boxes)
        quadratic = (axis[:, _FIRST] * axis[:, _SECOND]) @ _CROSS_SQUARED * factor
        return Polynomial(Affine.joined([linear, quadratic[:, :6]]), quadratic[:, 6:])

    def remoteness(self, boxes: Boxes) -> Array:
        axis, factor, linear = _parameters(boxes)
        squared = (axis * axis).total()
        across = squared * self.position - axis * (axis @ self.position[:, None])
        offset = distance_to_centre(linear + across * factor * 2, squared * factor)
        ratios = np.maximum(axis[:, :2].longest() / self.turn, 2 * offset / self.shift)
        return np.where(boxes.chart // 3 == 2, ratios, np.inf)

    def element(self, single: Boxes, middle: float) -> Element:
        direction = self.cloud.world_direction(_parameters(single)[0].centre[0])
        return replace(round_element(self, self.polynomial(single), middle), direction=direction)


def _parameters(boxes: Boxes) -> tuple[Affine, Affine, Affine]:
    """u, A and B."""
    variables = boxes.variables()
    main, face = np.divmod(boxes.chart, 3)
    tilts, circle = variables[:, :2], on_face(variables[:, 2:], face)
    linear = Affine.joined([-(tilts * circle[:, 1:]).total(), circle[:, 1:]])
    return on_face(tilts, main), circle[:, :1], rolled(linear, main)
