"""Points built from their answer, with no fitting."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from ..datasets.case_spec import CaseSpec
from ..refalgs.arrays import Array
from ..refalgs.catalogue import LEAST_SQUARES_CRITERIA
from ..refalgs.elements.shape import Shape
from ..refalgs.errors import InputError
from ..refalgs.result import Element
from . import correction, ridges
from .correction import Contacts, displaced, jacobian_of, least_squares_residual
from .design import Design, Rejected, draw_design
from .form import form_field
from .patches import patch_of
from .sampling import sample
from .zone import Zone

T = TypeVar("T")
DRAWS = 400
_TIE_DECIMALS = 9
_TIE_BREAKER = 1e-3  # a smooth field on a regular pattern leaves the contacts undecided


@dataclass(frozen=True, eq=False)
class Construction:
    """`element` is a stationary point for the points before they were rounded, and nearly always
    their optimum. Nothing has checked that yet.
    """

    points: Array
    element: Element
    design: Design


def construct(spec: CaseSpec, rng: Generator) -> Construction:
    """One case of a single element. Draws that cannot be built are drawn again."""
    return redrawing(lambda: build(draw_design(spec, rng), rng), DRAWS)


def redrawing(draw: Callable[[], T], most: int) -> T:
    reasons: Counter[str] = Counter()
    for _ in range(most):
        try:
            return draw()
        except Rejected as reason:
            reasons[str(reason)] += 1
    reason, times = reasons.most_common(1)[0]
    raise InputError(f"no sound case in {most} draws; in {times} of them {reason}")


def build(design: Design, rng: Generator) -> Construction:
    patch = patch_of(design)
    form = design.form * patch.depth() if design.form_is_relative else design.form
    if form > patch.tightest:
        raise Rejected("the form exceeds the element's smallest radius")
    distinct = max(round(design.points * (1 - design.repeats)), patch.shape.fewest_points + 1)
    rows = np.append(np.arange(distinct), rng.integers(distinct, size=design.points - distinct))
    uv = sample(design, distinct, rng)
    feet = patch.feet(uv)
    field = form_field(design, uv, 1 + patch.shape.is_space_curve, rng)
    # Also what minimax starts from: it shows whether any form is left, and scales the field.
    rest = _least_squares_field(design, patch.shape, feet, field, np.bincount(rows))
    if form == 0:
        if design.solution != "plain":
            raise Rejected(f"a {design.solution} solution needs some form")
        shape, points = patch.shape, feet
    elif np.abs(rest).max() <= 1e-9 * np.abs(field).max():
        raise Rejected("the element absorbs these deviations; add noise or lobes")
    elif design.criterion in LEAST_SQUARES_CRITERIA:
        shape, rest = patch.shape, rest * form / _width(rest)
        points = displaced(shape, feet, rest)
        if design.criterion == "projected-least-squares":
            points[:, 2:] = _about_plane(points, rest[:, 1:], np.bincount(rows))
    else:
        zone = Zone.around(patch.shape, design.criterion, form)
        zone, points = _minimax(design, uv, rest, zone, rng)
        shape = zone.answer()
    return _published(design, shape, points, rng.permutation(rows))


def _least_squares_field(
    design: Design, shape: Shape, feet: Array, field: Array, weights: Array
) -> Array:
    jacobian = jacobian_of(shape, feet)
    if design.criterion != "projected-least-squares":
        return least_squares_residual(jacobian, field, weights)
    radial = _about_plane(feet, field[:, :1], weights)
    return np.hstack([radial, _about_plane(feet, field[:, 1:], weights)])


def _about_plane(points: Array, field: Array, weights: Array) -> Array:
    """The field less its regression on 1, x and y, which span a circle's Jacobian and a plane's."""
    columns = np.column_stack([np.ones(len(points)), points[:, :2]])
    return least_squares_residual(columns[:, None], field, weights)


def _width(deviations: Array) -> float:
    """The form of signed deviations, or of a space curve's pairs of them."""
    if deviations.shape[1] == 1:
        return float(np.ptp(deviations))
    return 2 * float(np.linalg.norm(deviations, axis=1).max())


def _minimax(
    design: Design, uv: Array, field: Array, zone: Zone, rng: Generator
) -> tuple[Zone, Array]:
    solution, patch, is_curve = design.solution, patch_of(design), zone.shape.is_space_curve
    signs = np.array([[zone.only_side]] if zone.only_side else [[1], [-1]], dtype=float)
    sides = correction.polygon_sides(len(uv), rng) if is_curve else signs
    jacobian = zone.jacobian(patch.feet(uv))
    field = field / _width(field) + _TIE_BREAKER * rng.normal(size=field.shape)
    field, contacts = correction.minimax_residual(jacobian, field, sides)
    is_vertex = len(contacts.rows) > zone.freedoms
    is_balanced = solution in ("non-vertex", "decoy") and not is_curve
    if is_vertex and is_curve and solution == "non-vertex":
        raise Rejected("the solution is a vertex")
    if not is_vertex and not is_curve:
        # Coarse rounding would part the tie between the two sets of contacts.
        if is_balanced or (design.decimals is not None and design.decimals < _TIE_DECIMALS):
            raise Rejected("the contacts leave the element loose; other sampling helps")
        contacts = correction.pin_loose_points(jacobian, field, sides, contacts)
    if is_balanced:
        is_ball = solution == "non-vertex" and zone.shape.name == "sphere"
        count = int(rng.integers(2, 4)) if is_ball else zone.freedoms
        uv, contacts = ridges.balance(patch, zone, uv, contacts, count)
    deviations = zone.level * _within_unit_zone(solution, zone, field, contacts, rng)
    points = displaced(zone.shape, patch.feet(uv), deviations)
    if solution == "decoy":
        return ridges.plant_decoy(zone, points, contacts, rng)
    if is_balanced:
        ridges.require_valley(patch, zone, points, contacts)
    return zone, points


def _within_unit_zone(
    solution: str, zone: Zone, field: Array, contacts: Contacts, rng: Generator
) -> Array:
    """The field with its contacts exactly at ±1, and the other points pulled in by a margin."""
    if zone.only_side:
        field = field - (field.max() + field.min()) / 2
    if _width(field) < 1e-6:
        raise Rejected("every point is a contact; more points help")
    field = field * 2 / _width(field)
    reach = zone.reach(field)
    field[reach > 0] *= 1 - rng.uniform(0.03, 0.15)
    field[contacts.rows] = contacts.sides
    if solution in ("surplus-contacts", "near-contacts"):
        reach[contacts.rows] = 0
        extra = np.argsort(-reach)[: min(int(rng.integers(3, 9)), (reach > 0).sum())]
        if not len(extra):
            raise Rejected("no point is left to become a contact; more points help")
        gaps = (solution == "near-contacts") * 10 ** rng.uniform(-5, -3, len(extra))
        field[extra] *= ((1 - gaps) / zone.reach(field[extra]))[:, None]
    return field


def _published(design: Design, shape: Shape, points: Array, rows: np.ndarray) -> Construction:
    """Moved, rounded, repeated and shuffled."""
    distances = shape.distances(points)
    form = 2 * distances.max() if shape.is_space_curve else np.ptp(distances)
    points = points @ design.turn.T + design.shift
    if design.decimals is not None:
        points = points.round(design.decimals)
    points = points[rows] + 0.0  # without negative zeros
    answer = shape.placed(design.turn, design.shift)
    element = answer.to_element(design.criterion, points.mean(axis=0), float(form))
    return Construction(points, element, design)
