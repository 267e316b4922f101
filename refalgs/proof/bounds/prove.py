"""The front door: which argument shows that a local optimum is the global one.

docs/global-optimality.md gives the arguments in full.
"""

import numpy as np

from ...arrays import Array, Rows
from ...catalogue import PLANAR_ELEMENTS
from ...flange import Flange, PointData
from ...limits import Limits
from ...planar import normal_axis
from ...result import Element
from ..outcome import GlobalBound, Proof
from .ball import confine_ball
from .cavity import InscribedBall
from .cloud import Cloud
from .cylinder import CylinderZone
from .hole_pattern import confine_pattern
from .least_squares import confine_flat_fit
from .search import UnprovedError, confine
from .zone import FlatZone, RoundZone

_SEARCHES = {
    ("minimum-zone", "line2d"): FlatZone,
    ("minimum-zone", "plane"): FlatZone,
    ("minimum-zone", "circle2d"): RoundZone,
    ("minimum-zone", "sphere"): RoundZone,
    ("minimum-zone", "cylinder"): CylinderZone,
    ("max-inscribed", "circle2d"): InscribedBall,
    ("max-inscribed", "sphere"): InscribedBall,
}


def prove_global(
    points: PointData, local: Proof, *, tolerance: Limits, plane: str | None = None
) -> GlobalBound:
    """Try to show that every optimum lies within `tolerance` of a checked local one."""
    if not local.passed or local.element is None:
        return GlobalBound(False, "the claim is not a local optimum")
    contacts = np.array(local.contacts, dtype=np.intp)
    try:
        if isinstance(points, Flange):
            confine_pattern(points, local.element, contacts, tolerance)
            return GlobalBound(True, "bounds confine both datums, then the turn of the gauge")
        space = np.eye(3)
        if local.element.element in PLANAR_ELEMENTS:
            space = np.delete(space, normal_axis(points, plane), axis=0)
        return GlobalBound(True, _argument(points, space, local.element, contacts, tolerance))
    except UnprovedError as failure:
        return GlobalBound(False, str(failure), failure.rival)


def _argument(
    points: Array, space: Array, claim: Element, contacts: Rows, tolerance: Limits
) -> str:
    kind = claim.criterion, claim.element
    if kind in _SEARCHES:
        cloud = Cloud.about(points, space, claim.direction)
        boxes = confine(_SEARCHES[kind](cloud, claim, contacts, tolerance)).boxes
        return f"branch and bound excludes every other {claim.element}, in {boxes} boxes"
    if claim.criterion == "least-squares" and claim.element in ("line2d", "line3d", "plane"):
        confine_flat_fit(Cloud.about(points, space, claim.direction), claim, tolerance)
        return "a gap separates the eigenvalues of the scatter matrix"
    if claim.criterion == "min-circumscribed" and claim.direction is None:
        confine_ball(Cloud.about(points, space), claim, contacts, tolerance)
        return "the problem is convex, and the contacts hold the centre"
    raise UnprovedError(f"no bound is known for the {claim.criterion} {claim.element}")
