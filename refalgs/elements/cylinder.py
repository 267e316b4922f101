"""A cylinder about the frame's z: d = √(x² + y²) − r."""

from ..arrays import Array
from .circle2d import round_offset
from .shape import Offset, Shape, radial


class Cylinder(Shape):
    name = "cylinder"
    shifts = (0, 1)
    turns = (0, 1)
    slides = (2,)
    size_names = ("radius",)
    fewest_points = 5
    spans = 3

    def offsets(self, x: Array, y: Array, z: Array) -> tuple[Array, ...]:
        return (radial(x, y) - self.size(0),)

    def derivatives(self, x: Array, y: Array, z: Array) -> tuple[Offset, ...]:
        return (round_offset(x, y, self.size(0)),)
