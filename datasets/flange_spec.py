"""The `[cases.flange]` table of a suite: which flanges and gauges to draw."""

import math
from typing import Annotated, Literal

from msgspec import Meta, Struct

_Length = Annotated[float, Meta(ge=1e-6, le=1e5)]
_Signed = Annotated[float, Meta(ge=-1e5, le=1e5)]
_Holes = Annotated[int, Meta(ge=1, le=100)]
_Points = Annotated[int, Meta(ge=8)]

PIN_CIRCLE = 5 / 6  # how far out the pins lie, in radii of datum B
PIN_PITCH = 3  # how far apart they lie at least, in radii of the widest hole


class FlangeSpec(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Lengths are in mm. A number is taken as it is; a pair is a range to draw from.

    `layout` puts equal pins on a `circle`, or pins of different sizes `scattered` or on a `line`
    through the axis. `axis_pin` adds one on the axis itself. `hole_points` counts each hole's.
    `position` and `rotation` fix the pose, which is otherwise random: the gauge is turned
    clockwise about z, then y, then x, by `rotation` = [x, y, z] in rad.
    """

    layout: Literal["circle", "scattered", "line"] = "circle"
    holes: _Holes | tuple[_Holes, _Holes] = (3, 10)
    axis_pin: bool = False
    radius: _Length | tuple[_Length, _Length] = (60.0, 150.0)
    height: _Length | tuple[_Length, _Length] = (8.0, 30.0)
    hole_radius: _Length | tuple[_Length, _Length] = (2.0, 6.0)
    form: _Length | tuple[_Length, _Length] = (0.01, 0.05)
    overlap: _Signed | tuple[_Signed, _Signed] = (-0.05, 0.05)
    plane_points: _Points | tuple[_Points, _Points] = (20, 80)
    cylinder_points: _Points | tuple[_Points, _Points] = (20, 80)
    hole_points: _Points | tuple[_Points, _Points] = (12, 40)
    position: tuple[_Signed, _Signed, _Signed] | None = None
    rotation: tuple[_Signed, _Signed, _Signed] | None = None

    def __post_init__(self) -> None:
        for name in self.__struct_fields__:
            value = getattr(self, name)
            if isinstance(value, tuple) and len(value) == 2 and value[0] > value[1]:
                raise ValueError(f"{name} must be [lowest, highest], not {list(value)}")
        radius, (narrowest, widest) = span(self.radius)[0], span(self.hole_radius)
        if widest > radius / 10:
            raise ValueError(f"hole_radius must be at most radius / 10, here {radius / 10:g}")
        if span(self.form)[1] > narrowest / 20:
            raise ValueError(f"form must be at most hole_radius / 20, here {narrowest / 20:g}")
        if max(map(abs, span(self.overlap))) > narrowest / 2:
            raise ValueError(f"overlap must be within ±hole_radius / 2, here ±{narrowest / 2:g}")
        reach = PIN_CIRCLE * radius / (PIN_PITCH * widest)
        room = {"circle": 6 * reach, "scattered": 2 * reach**2, "line": 2 * math.floor(reach)}
        if span(self.holes)[1] > (most := math.floor(room[self.layout])):
            raise ValueError(f"holes must be at most {most} for this layout and these radii")

    @property
    def most_points(self) -> int:
        holes = span(self.holes)[1] + self.axis_pin
        datums = span(self.plane_points)[1] + span(self.cylinder_points)[1]
        return int(datums + holes * span(self.hole_points)[1])


def span(value: float | tuple[float, float]) -> tuple[float, float]:
    return value if isinstance(value, tuple) else (value, value)
