"""Hypothesis strategies: verified cases with known answers, for testing your own fitter."""

try:
    from hypothesis import reject
    from hypothesis import strategies as st
except ImportError as error:
    raise ImportError(
        'fitproof\'s strategies need Hypothesis; get it with: pip install "fitproof[testing]"'
    ) from error

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.optimize  # noqa: F401 (loaded now, or Hypothesis would time it as part of a draw)

from ..datasets.case_spec import FLAT_ELEMENTS, CaseSpec
from ..datasets.suite_keys import Span
from ..refalgs.arrays import Array
from ..refalgs.catalogue import PLANAR_ELEMENTS, element_name
from ..refalgs.elements.registry import shape_type
from ..refalgs.errors import InputError
from ..refalgs.limits import Limits
from ..refalgs.proof.check import check
from ..refalgs.proof.outcome import Proof
from ..refalgs.result import Element
from .construction import Construction, build
from .design import Design, Rejected, partial_arc, turn_about_z
from .patches import patch_of
from .references import too_uncertain
from .vetting import found_from_cold, polished

__all__ = ["KnownCase", "cases"]

_Range = float | tuple[float, float]
_STEPS = 1000
_TRIES = 20
_PLENTY = 2  # times the fewest points that determine the element
_SMOOTH = 0.02  # form, against the least extent


@dataclass(frozen=True, eq=False, repr=False)
class KnownCase:
    """Points of shape (m, 3) and their verified fit. The repr rebuilds the case exactly."""

    points: Array
    reference: Element

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", np.array(self.points, dtype=float))

    @property
    def element(self) -> str:
        return self.reference.element

    @property
    def criterion(self) -> str:
        return self.reference.criterion

    def __repr__(self) -> str:
        rows = "".join(f"        {row},\n" for row in self.points.tolist())
        reference = f"Element.from_dict({self.reference.to_dict()})"
        return f"KnownCase(\n    points=[\n{rows}    ],\n    reference={reference},\n)"

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        """Hypothesis would otherwise print the fields, with numpy's eight digits."""
        first, *others = repr(self).splitlines()
        printer.text(first)
        for line in others:
            printer.break_()
            printer.text(line)


def cases(
    element: str,
    criterion: str = "least-squares",
    *,
    points: int | tuple[int, int] | None = None,
    extent: str | tuple[str, ...] = ("full", "partial"),
    form: _Range = (0.005, 0.05),
    position: _Range = (0, 1000),
    size: _Range = (10, 200),
) -> st.SearchStrategy[KnownCase]:
    """Cases of one element. They shrink toward few points, round numbers and plain poses.

    Each option is a value or a (lowest, highest) range: the number of `points`; `extent`, "full"
    or "partial"; the `form` error in mm; `position`, the distance from the origin in mm; and
    `size`, the radius in mm, or the length of a line or plane.
    """
    element = element_name(element)
    if element == "hole-pattern":
        raise InputError("cases() draws single elements; for hole patterns use the flange suite")
    fewest = _PLENTY * shape_type(element).fewest_points
    keys = {"length" if element in FLAT_ELEMENTS else "radius": size}
    keys |= {"points": (fewest, 40) if points is None else points, "form": form}
    return _cases(CaseSpec.of(element, criterion, extent=extent, position=position, **keys))


@st.composite
def _cases(draw: st.DrawFn, spec: CaseSpec) -> KnownCase:
    design = draw(_designs(spec))
    rng = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    for _ in range(_TRIES):
        with suppress(Rejected):
            return _verified_case(design, rng)
    return reject()


def _verified_case(design: Design, rng: np.random.Generator) -> KnownCase:
    built = build(design, rng)
    proof = check(built.points, polished(built))
    if not proof.passed or proof.element is None or too_uncertain(proof.uncertainty, Limits()):
        raise Rejected(proof.reason)
    # Hypothesis allows a draw 0.1 s, so the search for a better optimum is made where one can be.
    if _may_have_rival(built, proof):
        found_from_cold(built.points, proof.element, Limits())
    return KnownCase(built.points, proof.element)


def _may_have_rival(built: Construction, proof: Proof) -> bool:
    """A distant rival needs few or rough points. A near one needs a contact whose multiplier is so
    small that the surface's curvature outweighs it within the zone.
    """
    patch = patch_of(built.design)
    roughness = built.design.form / patch.depth(built.points)
    return (
        len(built.points) < _PLENTY * patch.shape.fewest_points
        or roughness > _SMOOTH
        or min(proof.multipliers, default=1) < 3 * roughness
        or (built.element.element, built.element.criterion) == ("cylinder", "min-circumscribed")
    )


@st.composite
def _designs(draw: st.DrawFn, spec: CaseSpec) -> Design:
    element = spec.element
    # Listed in the order in which they shrink, since the points matter most.
    count = draw(st.integers(int(spec.points[0]), int(spec.points[1])))
    is_partial = draw(st.sampled_from(sorted(set(spec.extent)))) == "partial"
    # A cylinder shorter than this may fit into a smaller one that lies across it.
    aspect = (3.0, 6.0) if spec.criterion == "min-circumscribed" else (1.0, 6.0)
    return Design(
        element,
        spec.criterion,
        points=count,
        size=draw(_numbers(spec.length if element in FLAT_ELEMENTS else spec.radius)),
        form=draw(_numbers(spec.form)),
        aspect=draw(_numbers(aspect)),
        apex_angle=math.radians(draw(_numbers((20.0, 140.0)))),
        minor_ratio=draw(_numbers((0.2, 0.5))),
        arc=math.radians(draw(_numbers(partial_arc(spec.criterion)))) if is_partial else math.tau,
        sampling=draw(st.sampled_from(sorted(spec.sampling))),
        turn=draw(_turns(element in PLANAR_ELEMENTS)),
        shift=draw(_shifts(spec.position, 2 if element in PLANAR_ELEMENTS else 3)),
    )


def _numbers(span: Span) -> st.SearchStrategy[float]:
    """Shrinks toward the low end, and toward few significant digits."""
    low, high = span

    def number(step: int, digits: int) -> float:
        value = low + (high - low) * (step / _STEPS) ** math.sqrt(2)
        return min(max(float(f"{value:.{digits}g}"), low), high)

    return st.builds(number, st.integers(0, _STEPS), st.integers(1, 12))


@st.composite
def _turns(draw: st.DrawFn, is_planar: bool) -> Array:
    spin, tilt, swing = (math.radians(draw(_numbers((0.0, top)))) for top in (360.0, 180.0, 360.0))
    if is_planar:
        return turn_about_z(spin)
    about_x = np.roll(turn_about_z(tilt), 1, axis=(0, 1))
    return turn_about_z(swing) @ about_x @ turn_about_z(spin)


@st.composite
def _shifts(draw: st.DrawFn, distance: Span, dimensions: int) -> Array:
    heading = np.zeros(3)
    heading[:dimensions] = [draw(st.integers(-100, 100)) for _ in range(dimensions)]
    if not heading.any():
        heading[0] = 1
    return draw(_numbers(distance)) * heading / np.linalg.norm(heading)
