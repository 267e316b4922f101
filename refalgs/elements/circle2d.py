"""A circle in a coordinate plane, whose normal is the frame's z: d = √(x² + y²) − r."""

from ..arrays import Array
from .shape import TINY, Offset, Shape, radial


class Circle2d(Shape):
    name = "circle2d"
    shifts = (0, 1)
    slides = (2,)
    size_names = ("radius",)
    fewest_points = 3
    spans = 2

    def offsets(self, x: Array, y: Array, z: Array) -> tuple[Array, ...]:
        return (radial(x, y) - self.size(0),)

    def derivatives(self, x: Array, y: Array, z: Array) -> tuple[Offset, ...]:
        return (round_offset(x, y, self.size(0)),)


def round_offset(x: Array, y: Array, radius: Array) -> Offset:
    """The distance from the z axis, less `radius`."""
    rho = radial(x, y)
    inverse = 1 / (rho + TINY)
    return Offset(rho - radius, (x * inverse, y * inverse, 0.0), (-1.0,))
