"""A sphere: d = √(x² + y² + z²) − r."""

from typing import Self

import numpy as np

from ..arrays import Array
from .centres import centres
from .shape import TINY, Offset, Shape


class Sphere(Shape):
    name = "sphere"
    shifts = (0, 1, 2)
    size_names = ("radius",)
    fewest_points = 4
    spans = 3

    def offsets(self, x: Array, y: Array, z: Array) -> tuple[Array, ...]:
        distances = x * x
        distances += y * y
        distances += z * z
        np.sqrt(distances, out=distances)
        distances -= self.size(0)
        return (distances,)

    def derivatives(self, x: Array, y: Array, z: Array) -> tuple[Offset, ...]:
        rho = np.sqrt(x * x + y * y + z * z)
        inverse = 1 / (rho + TINY)
        return (Offset(rho - self.size(0), (x * inverse, y * inverse, z * inverse), (-1.0,)),)

    @classmethod
    def starts(cls, points: Array, effort: int) -> Self:
        found, radii = centres(points.T, effort)
        return cls(found, np.tile(np.eye(3), (len(found), 1, 1)), radii)
