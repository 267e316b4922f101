"""The minimum zone of a line, plane, circle, sphere or cylinder, as nearly linear conditions.

Each of these is a level set of a polynomial f with |∇f|² = 4κf + |B|², where B = ∇f(0) and κ is a
constant: f = κρ² + const for the distance ρ from the centre or axis, and κ = 0 if it is flat. Then
|fᵢ − fⱼ| = |ρᵢ − ρⱼ| (|∇fᵢ| + |∇fⱼ|) / 2, so a zone of half width H holds all points exactly when

    |f(pᵢ) − z| ≤ H |∇f(pᵢ)|   for one number z and all i.

The left side is linear in f's coefficients, and the right side is as small as H. The coefficients
matter only up to a factor, so the faces of a cube cover them, infinite radii included.
"""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import ClassVar, NamedTuple

import numpy as np

from ...arrays import Array, Rows
from ...limits import Limits
from ...result import Element
from .affine import EPS, TINY, Affine, middle_and_half
from .cloud import Cloud, WorkingSet, lengths
from .search import Boxes, UnprovedError

_PROBES = 3


class Polynomial(NamedTuple):
    """For each box: the coefficients of a zone's `monomials`, beginning with B, and κ."""

    coefficients: Affine
    curvature: Affine


class Zone(ABC):
    weights: Array | float = 1.0
    spread: ClassVar[int] = 24

    def __init__(self, cloud: Cloud, claim: Element, contacts: Rows, tolerance: Limits) -> None:
        self.cloud, self.claim, self.size = cloud, claim, len(cloud.axes)
        self.position = cloud.local(claim.position)
        self.lever = 1 + float(np.linalg.norm(self.position))
        self.rounding = 2 * cloud.slack * self.lever
        least, most, rows = cloud.extremes(self.claimed_distances)
        self.half_width = (most - least) / 2 + self.rounding + cloud.slack
        self.working = WorkingSet(cloud, np.concatenate([contacts, rows]), self.spread)
        # No distance may change by more than `shift`; then no size, position or form is too far.
        misstated = max(
            abs((least + most) / 2 - (claim.radius or 0) / cloud.scale),
            abs(most - least - claim.form / cloud.scale) if claim.form is not None else 0,
        )
        allowed = min(tolerance.position, tolerance.size, tolerance.form) / cloud.scale
        self.shift = (allowed - misstated) / 2 - 2 * self.rounding
        self.turn = min(tolerance.orientation - 2 * cloud.slack, self.shift / (2 * self.lever))
        if min(self.shift, self.turn) <= 0:
            raise UnprovedError("the tolerance is below the rounding error")

    @abstractmethod
    def claimed_distances(self, points: Array) -> Array:
        """Distances from the claim's centre or axis, or signed ones from its line or plane."""

    @abstractmethod
    def monomials(self, points: Array) -> Array: ...

    @abstractmethod
    def polynomial(self, boxes: Boxes) -> Polynomial: ...

    @abstractmethod
    def remoteness(self, boxes: Boxes) -> Array: ...

    @abstractmethod
    def element(self, single: Boxes, middle: float) -> Element:
        """The element whose surface is `middle` from that of f = 0, toward greater f."""

    def conditions(self, boxes: Boxes) -> Affine:
        coefficients, curvature = self.polynomial(boxes)
        monomials = self.monomials(self.working.points)
        linear = coefficients[:, : self.size]
        squares = (coefficients * curvature) @ (4 * monomials) + (linear * linear).total()
        margins = squares.root_ceiling() * self.half_width
        values = coefficients @ monomials
        return _level_between(values - margins, values + margins)

    def probe(self, elements: Boxes) -> None:
        coefficients, curvature = (part.centre for part in self.polynomial(elements))
        widths = np.ptp(self._distances(coefficients, curvature, self.working.points), axis=1)
        widths[self.remoteness(elements) <= 1] = np.inf
        for k in np.argsort(widths)[:_PROBES]:
            if widths[k] > 2 * self.half_width:
                return
            least, most, rows = self.cloud.extremes(
                lambda points, k=k: self._distances(coefficients[k], curvature[k], points)
            )
            if most - least <= 2 * self.half_width:
                rival = self.element(elements[k : k + 1], (least + most) / 2)
                rival = replace(rival, form=(most - least) * self.cloud.scale)
                raise UnprovedError("another zone is as narrow, or narrower", rival)
            self.working.add(rows)

    def _distances(self, coefficients: Array, curvature: Array, points: Array) -> Array:
        """Signed distances from the surface f = 0, in a form that holds for any radius."""
        values = coefficients @ self.monomials(points)
        slope = np.linalg.norm(coefficients[..., : self.size], axis=-1, keepdims=True)
        return 2 * values / (np.sqrt(np.abs(4 * curvature * values + slope**2)) + slope + TINY)


class FlatZone(Zone):
    """f = B·p. The claim's normal is the last axis of a plane's cloud, and the first of a line's."""

    @property
    def normal_axis(self) -> int:
        return 2 if self.size == 3 else 0

    def claimed_distances(self, points: Array) -> Array:
        return points[self.normal_axis] - self.position[self.normal_axis]

    def monomials(self, points: Array) -> Array:
        return points

    def cover(self) -> Boxes:
        return cube_faces(self.size, self.size - 1)

    def polynomial(self, boxes: Boxes) -> Polynomial:
        normal = on_face(boxes.variables(), boxes.chart)
        return Polynomial(normal, normal.constant(0))

    def remoteness(self, boxes: Boxes) -> Array:
        across = boxes.variables().longest()
        return np.where(boxes.chart == self.normal_axis, across / self.turn, np.inf)

    def element(self, single: Boxes, middle: float) -> Element:
        normal = self.polynomial(single).coefficients.centre[0]
        direction = normal if self.size == 3 else normal[::-1] * (1, -1)
        return replace(
            self.claim,
            position=self.cloud.world(middle * normal / np.linalg.norm(normal)),
            direction=self.cloud.world_direction(direction),
        )


class RoundZone(Zone):
    """f = B·p + κ|p|², with its centre at −B / 2κ."""

    def claimed_distances(self, points: Array) -> Array:
        return lengths(points - self.position[:, None])

    def monomials(self, points: Array) -> Array:
        return np.vstack([points, (points * points).sum(axis=0)])

    def cover(self) -> Boxes:
        return cube_faces(self.size + 1, self.size)

    def polynomial(self, boxes: Boxes) -> Polynomial:
        coefficients = on_face(boxes.variables(), boxes.chart)
        return Polynomial(coefficients, coefficients[:, -1:])

    def remoteness(self, boxes: Boxes) -> Array:
        coefficients, curvature = self.polynomial(boxes)
        gradient = coefficients[:, :-1] + curvature * (2 * self.position)
        return distance_to_centre(gradient, curvature) / self.shift

    def element(self, single: Boxes, middle: float) -> Element:
        return round_element(self, self.polynomial(single), middle)


def cube_faces(charts: int, size: int) -> Boxes:
    return Boxes.in_each_chart(charts, -np.ones(size), np.ones(size))


def on_face(variables: Affine, face: Rows) -> Affine:
    """Vectors whose coordinate `face` is one, and whose next ones, cyclically, are the variables."""
    return rolled(Affine.joined([variables.constant(1), variables]), face)


def rolled(vectors: Affine, steps: Rows) -> Affine:
    count, size = vectors.error.shape
    return vectors[np.arange(count)[:, None], (np.arange(size) - steps[:, None]) % size]


def distance_to_centre(gradient: Affine, curvature: Affine) -> Array:
    """An upper bound on ρ = |∇f| / 2|κ|, at the point where the gradient was taken."""
    low, high = curvature.range()
    return gradient.longest() / (2 * np.maximum(np.maximum(low, -high)[:, 0], TINY))


def round_element(zone: Zone, single: Polynomial, middle: float) -> Element:
    linear = single.coefficients.centre[0, : zone.size]
    curvature = float(single.curvature.centre[0, 0]) or EPS**0.5  # a huge radius, for a flat zone
    centre = -linear / (2 * curvature)
    radius = float(np.linalg.norm(centre) + middle * np.sign(curvature))
    return replace(zone.claim, position=zone.cloud.world(centre), radius=radius * zone.cloud.scale)


def _level_between(floors: Affine, ceilings: Affine) -> Affine:
    """Conditions for floorᵢ ≤ z ≤ ceilingⱼ, with z as one more variable."""
    low, high = floors.range()[0].max(axis=1), ceilings.range()[1].min(axis=1)
    middle, half = middle_and_half(low[:, None], np.maximum(low, high)[:, None])
    gaps = Affine.joined([floors - middle, -ceilings + middle])
    by_level = half * np.repeat([-1, 1], floors.error.shape[1])
    return Affine(np.concatenate([gaps.terms, by_level[None]]), gaps.error)
