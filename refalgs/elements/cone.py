"""A cone about the frame's z, which points toward the apex.

With ρ = √(x² + y²), half angle ψ, and s the distance from the origin to the surface,

    d = ρ cos ψ + z sin ψ − s    (Shakarji 1998, section 3.7).

The apex never appears, so the formula holds all the way from a cylinder to a plane.
"""

import math
from typing import Any, Self

import numpy as np

from ..arrays import Array, as_vector
from ..result import Element
from .frames import frame_about, unit
from .shape import TINY, Offset, Shape, radial


class Cone(Shape):
    name = "cone"
    shifts = (0, 1)
    turns = (0, 1)
    slides = (2,)
    size_names = ("distance", "half_angle")
    fewest_points = 6
    spans = 3

    def offsets(self, x: Array, y: Array, z: Array) -> tuple[Array, ...]:
        psi = self.size(1)
        return (radial(x, y) * np.cos(psi) + z * np.sin(psi) - self.size(0),)

    def derivatives(self, x: Array, y: Array, z: Array) -> tuple[Offset, ...]:
        rho, cos, sin = radial(x, y), np.cos(self.size(1)), np.sin(self.size(1))
        outward = cos / (rho + TINY)
        value = rho * cos + z * sin - self.size(0)
        return (Offset(value, (x * outward, y * outward, sin), (-1.0, z * cos - rho * sin)),)

    @classmethod
    def from_element(cls, element: Element, normal_axis: int = 2) -> Self:
        assert element.radius is not None and element.apex_angle_deg is not None
        psi = math.radians(element.apex_angle_deg) / 2
        axis = np.array(element.direction)
        sizes = np.array([element.radius * math.cos(psi), psi])
        return cls(np.array(element.position), frame_about(axis / np.abs(axis).max()), sizes)

    def stated(self, position: Array) -> dict[str, Any]:
        s, psi = self.sizes
        height = self.frame[2] @ (position - self.origin)
        half_angle = math.remainder(psi, math.pi)
        return {
            "direction": as_vector(unit(self.frame[2]) * math.copysign(1, half_angle)),
            "radius": float((s - height * math.sin(psi)) / math.cos(psi)),
            "apex_angle_deg": math.degrees(2 * abs(half_angle)),
        }


class AxialCone(Cone):
    """A cone whose distances run along its axis: d / sin ψ."""

    def offsets(self, x: Array, y: Array, z: Array) -> tuple[Array, ...]:
        return (super().offsets(x, y, z)[0] / np.sin(self.size(1)),)

    def derivatives(self, x: Array, y: Array, z: Array) -> tuple[Offset, ...]:
        d, (nx, ny, _), (by_s, by_psi) = super().derivatives(x, y, z)[0]
        sin, cos = np.sin(self.size(1)), np.cos(self.size(1))
        by_size = (by_s / sin, (by_psi - d * cos / sin) / sin)
        return (Offset(d / sin, (nx / sin, ny / sin, 1.0), by_size),)
