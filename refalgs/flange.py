"""The input of a hole-pattern fit."""

from dataclasses import dataclass

from .arrays import Array


@dataclass(frozen=True, eq=False)
class Flange:
    """Points on datum plane A, on datum cylinder B and in each hole, with the gauge's pins.

    `pins` has a row of x, y and radius for each hole. Row numbers of contacts count through
    `features` in order.
    """

    plane: Array
    cylinder: Array
    holes: tuple[Array, ...]
    pins: Array

    @property
    def features(self) -> tuple[Array, ...]:
        return (self.plane, self.cylinder, *self.holes)

    def __len__(self) -> int:
        return sum(len(feature) for feature in self.features)


PointData = Array | Flange
