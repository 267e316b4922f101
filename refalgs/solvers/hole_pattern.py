"""The hole-pattern fit of Hutzschenreuter, Härtig and Schmidt (2018), with no starting angle.

Datum plane A is the minimum-zone plane. Datum B is the smallest circle about its points, seen
square to A. The gauge then turns about B until its pins overlap their holes' points least. Turned
over, it is its mirror image, so both are tried.

The rotation is solved globally on a working set, whose overlap is a lower bound for the whole
set's at every angle. It is solved within each hole's inner fences, so it is admissible; and if the
outer fences admit nothing better, neither do the true ones. Otherwise the whole hulls decide.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Rows, as_vector
from ..elements.cylinder import Cylinder
from ..elements.frames import frame_about
from ..elements.plane import Plane
from ..errors import FitError
from ..flange import Flange
from ..result import Element, Fit
from .ball import smallest_ball
from .chebyshev import chebyshev
from .cloud import EPSILON, LARGEST_COORDINATE, Cloud
from .hole import Hole
from .rotation import Complex, Fences, Pairs, Turn, admissible_arcs, best_turn
from .working_set import Violators, grow


class _Pose(NamedTuple):
    """`turn` is the best for the pins off the axis, and `overlaps` is that of each pin there."""

    sense: int
    turn: Turn
    overlaps: Array
    contacts: Rows  # among the working set's
    multipliers: tuple[float, ...]

    @property
    def overlap(self) -> float:
        return float(self.overlaps.max())


def fit_flange(flange: Flange, workers: int | None) -> Fit:
    """The fit, with its contacts as rows through `flange.features`."""
    _check_gauge(flange)
    with _naming("datum plane A"):
        face = Cloud(flange.plane, Plane, workers=workers)
        zone = chebyshev(face, "minimum-zone").solution
    plane = zone.shape.placed(np.eye(3), face.centroid, face.scale)
    frame = frame_about(plane.frame[2])
    height = float(frame[2] @ plane.origin)
    _bore(flange.cylinder, "datum cylinder B", workers)
    ball = smallest_ball(flange.cylinder, workers, frame[:2])
    clouds = [_bore(hole, f"hole {k}", workers) for k, hole in enumerate(flange.holes, 1)]

    rounding = 8 * EPSILON * (math.hypot(*ball.centre, height) + np.abs(flange.pins).max())
    depth = np.average([frame[2] @ c.centroid for c in clouds], weights=[*map(len, flange.holes)])
    toward = np.sign(depth - height) if abs(depth - height) > 8 * rounding else _upward(frame[2])
    gauge = _Gauge([Hole(cloud, frame[:2], ball.centre) for cloud in clouds], flange.pins, rounding)
    pose, rows = gauge.settle(int(toward))

    element = Element(
        "hole-pattern",
        "gauge",
        as_vector(np.append(ball.centre, height) @ frame),
        direction=as_vector(pose.sense * frame[2]),
        x_direction=as_vector(
            np.array([math.cos(pose.turn.angle), math.sin(pose.turn.angle)]) @ frame[:2]
        ),
        radius=float(ball.radius),
        overlap=pose.overlap,
    )
    first_hole = len(flange.plane) + len(flange.cylinder)
    contacts = np.concatenate(
        [zone.contacts, len(flange.plane) + ball.contacts, first_hole + rows[pose.contacts]]
    )
    multipliers = np.concatenate([zone.multipliers, ball.multipliers, pose.multipliers])
    order = np.argsort(contacts)
    return Fit(element, tuple(contacts[order].tolist()), tuple(multipliers[order].tolist()))


def _upward(normal: Array) -> float:
    return float(np.sign(normal[np.argmax(np.abs(normal))]))


def _check_gauge(flange: Flange) -> None:
    pins, holes = flange.pins, len(flange.holes)
    if len(pins) != holes or not holes:
        raise FitError(
            f"the number of pins is {len(pins)} and the number of holes {holes}: "
            "each hole needs its own pin, and there must be at least one"
        )
    for number, pin in enumerate(pins, 1):
        if not (np.abs(pin) < LARGEST_COORDINATE).all():
            raise FitError(f"pin {number} is not finite: {pin.tolist()}")
        if pin[2] <= 0:
            raise FitError(f"the radius of pin {number} must be positive, not {pin[2]:g}")


@contextmanager
def _naming(feature: str) -> Iterator[None]:
    try:
        yield
    except FitError as error:
        raise FitError(f"{feature}: {error}") from None


def _bore(points: Array, name: str, workers: int | None) -> Cloud:
    """Checked points of a cylinder whose direction is known, so that one ring is enough."""
    with _naming(name):
        return Cloud(points, Cylinder, workers=workers, needs=(3, 2))


class _Gauge:
    """The last stage. Rows count through the holes; `rounding` is that of a distance."""

    def __init__(self, holes: list[Hole], pins: Array, rounding: float) -> None:
        self.holes, self.radii, self.rounding = holes, pins[:, 2], rounding
        self.firsts = np.cumsum([0, *(len(hole.cloud.points) for hole in holes[:-1])])
        self.places = pins[:, 0] + 1j * pins[:, 1]
        self.turns = np.abs(self.places) > rounding
        if not self.turns.any():
            raise FitError("the rotation is undetermined: every pin lies on datum axis B")

    def settle(self, toward: int) -> tuple[_Pose, Rows]:
        """The best pose and its working set. On a tie, z takes the sense `toward`."""

        def solve(
            rows: Rows, fences: Callable[[Hole, complex], Fences] = Hole.inner_fences
        ) -> _Pose:
            first, second = (self._pose(rows, sense, fences) for sense in (toward, -toward))
            return second if second.overlap < first.overlap - self.rounding else first

        samples = [first + h.cloud.rows for first, h in zip(self.firsts, self.holes, strict=True)]
        pose, rows = grow(np.concatenate(samples), solve, self._sweep)
        if pose.turn.contacts:
            if all(hole.has_whole_hull for hole in self.holes):
                return pose, rows
            bound = solve(rows, Hole.outer_fences)
            if bound.sense == pose.sense and bound.turn.overlap > pose.turn.overlap - self.rounding:
                return pose, rows
        for number, hole in enumerate(self.holes, 1):
            with _naming(f"hole {number}"):
                hole.find_whole_hull()
        pose, rows = grow(rows, solve, self._sweep)
        if not pose.turn.contacts:
            raise FitError(self._failure(pose))
        return pose, rows

    def _pins(self, sense: int) -> Complex:
        return self.places if sense > 0 else self.places.conj()

    def _pose(self, rows: Rows, sense: int, fences: Callable[[Hole, complex], Fences]) -> _Pose:
        pins = self._pins(sense)
        arcs = admissible_arcs(
            Fences(*map(np.concatenate, zip(*map(fences, self.holes, pins), strict=True)))
        )
        overlaps = np.full(len(pins), -math.inf)
        if not len(arcs):
            return _Pose(sense, Turn(0.0, math.inf), -overlaps, rows[:0], ())
        owners = np.searchsorted(self.firsts, rows, side="right") - 1
        points = np.empty(len(rows), dtype=complex)
        for k, hole in enumerate(self.holes):
            points[owners == k] = hole.take(rows[owners == k] - self.firsts[k])
        pairs = Pairs(points, pins[owners], self.radii[owners])
        turning = np.flatnonzero(self.turns[owners])
        turn = best_turn(pairs.taken(turning), arcs)
        each = pairs.overlaps(np.array(turn.angle))
        np.maximum.at(overlaps, owners, each)
        if each.max() > turn.overlap + self.rounding:
            # A pin on the axis overlaps most, at any angle; the other pins still fix the angle.
            return _Pose(sense, turn, overlaps, np.argmax(each)[None], (1.0,))
        return _Pose(sense, turn, overlaps, turning[list(turn.contacts)], turn.multipliers)

    def _sweep(self, pose: _Pose) -> list[Violators]:
        if math.isinf(pose.overlap):
            return [Violators(pose.contacts, np.empty(0))]
        axes = self._pins(pose.sense) * np.exp(1j * pose.turn.angle)
        clearances = self.radii - np.maximum(pose.overlaps, pose.turn.overlap) - self.rounding / 4
        sweeps = map(Hole.sweep, self.holes, axes, clearances, self.firsts)
        return [found for sweep in sweeps for found in sweep]

    def _failure(self, pose: _Pose) -> str:
        if math.isfinite(pose.overlap):
            axes = self._pins(pose.sense) * np.exp(1j * pose.turn.angle)
            fences = map(Hole.inner_fences, self.holes, axes)
            number = 1 + np.argmin(
                [(f.offsets - (f.normals.conj() * f.pins).real).min() for f in fences]
            )
            return (
                f"the rotation is undetermined: pin {number} escapes through a gap between the "
                f"points of hole {number}, so they must go farther round"
            )
        for number, fences in enumerate(map(Hole.inner_fences, self.holes, self.places), 1):
            if not len(admissible_arcs(fences)):
                return (
                    f"no rotation of the gauge is admissible: none puts the axis of pin {number} "
                    f"among the points of hole {number}; check that pin's x and y, and that the "
                    "points go more than half way round the hole"
                )
        return (
            "no rotation of the gauge is admissible: none puts every pin's axis inside its own "
            "hole at once; check that holes and pins are listed in the same order"
        )
