"""A line in space, along the frame's z."""

from ..arrays import Array
from .shape import Offset, Shape


class Line3d(Shape):
    name = "line3d"
    shifts = (0, 1)
    turns = (0, 1)
    slides = (2,)
    is_space_curve = True
    fewest_points = 2
    spans = 1

    def offsets(self, x: Array, y: Array, z: Array) -> tuple[Array, ...]:
        return x, y

    def derivatives(self, x: Array, y: Array, z: Array) -> tuple[Offset, ...]:
        return Offset(x, (1.0, 0.0, 0.0)), Offset(y, (0.0, 1.0, 0.0))
