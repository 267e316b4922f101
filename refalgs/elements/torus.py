"""A torus about the frame's z: d = √((ρ − R)² + z²) − r, with ρ = √(x² + y²)."""

from ..arrays import Array
from .circle2d import round_offset
from .shape import Offset, Shape, radial


class Torus(Shape):
    name = "torus"
    shifts = (0, 1, 2)
    turns = (0, 1)
    size_names = ("radius", "minor_radius")
    fewest_points = 7
    spans = 3

    def offsets(self, x: Array, y: Array, z: Array) -> tuple[Array, ...]:
        return (radial(radial(x, y) - self.size(0), z) - self.size(1),)

    def derivatives(self, x: Array, y: Array, z: Array) -> tuple[Offset, ...]:
        across, (ex, ey, _), _ = round_offset(x, y, self.size(0))
        d, (outward, up, _), _ = round_offset(across, z, self.size(1))
        return (Offset(d, (outward * ex, outward * ey, up), (-outward, -1.0)),)
