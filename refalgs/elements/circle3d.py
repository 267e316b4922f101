"""A circle in space. Its two offsets are from its cylinder and from its plane."""

from ..arrays import Array
from .circle2d import round_offset
from .shape import Offset, Shape, radial


class Circle3d(Shape):
    name = "circle3d"
    shifts = (0, 1, 2)
    turns = (0, 1)
    size_names = ("radius",)
    is_space_curve = True
    fewest_points = 3
    spans = 2

    def offsets(self, x: Array, y: Array, z: Array) -> tuple[Array, ...]:
        return radial(x, y) - self.size(0), z

    def derivatives(self, x: Array, y: Array, z: Array) -> tuple[Offset, ...]:
        return round_offset(x, y, self.size(0)), Offset(z, (0.0, 0.0, 1.0), (0.0,))
