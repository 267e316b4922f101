"""The front door: which argument shows that a local optimum is the global one.

docs/global-optimality.md gives the arguments in full.
"""

import numpy as np

from ...arrays import Rows
from ...catalogue import PLANAR_ELEMENTS
from ...flange import Flange, PointData
from ...limits import Limits
from ...planar import normal_axis
from ..outcome import GlobalBound, Proof
from .axis import AxisProblem, confine_axis
from .ball import confine_ball
from .cavity import InscribedBall
from .claim import Claim
from .cloud import Cloud
from .cylinder import CylinderZone
from .hole_pattern import confine_pattern
from .least_squares import confine_flat_fit
from .search import UnprovedError, confine
from .tube import Tube
from .zone import FlatZone, RoundZone

_SEARCHES = {
    ("minimum-zone", "line2d"): FlatZone,
    ("minimum-zone", "line3d"): Tube,
    ("minimum-zone", "plane"): FlatZone,
    ("minimum-zone", "circle2d"): RoundZone,
    ("minimum-zone", "sphere"): RoundZone,
    ("minimum-zone", "cylinder"): CylinderZone,
    ("min-circumscribed", "cylinder"): Tube,
    ("max-inscribed", "circle2d"): InscribedBall,
    ("max-inscribed", "sphere"): InscribedBall,
}
_BALLS = {("min-circumscribed", name) for name in ("circle2d", "sphere")}
_FLAT_FITS = {("least-squares", name) for name in ("line2d", "line3d", "plane")}


def prove_global(
    points: PointData, local: Proof, *, tolerance: Limits, plane: str | None = None
) -> GlobalBound:
    """Try to show that every optimum lies within `tolerance` of a checked local one."""
    if not local.passed or local.element is None:
        return GlobalBound(False, "the claim is not a local optimum")
    element, contacts = local.element, np.array(local.contacts, dtype=np.intp)
    try:
        if isinstance(points, Flange):
            confine_pattern(points, element, contacts, tolerance)
            return GlobalBound(True, "bounds confine both datums, then the turn of the gauge")
        if (element.criterion, element.element) not in {*_SEARCHES, *_BALLS, *_FLAT_FITS}:
            raise UnprovedError(f"no bound is known for the {element.criterion} {element.element}")
        space = np.eye(3)
        if element.element in PLANAR_ELEMENTS:
            space = np.delete(space, normal_axis(points, plane), axis=0)
        claim = Claim(Cloud.about(points, space, element.direction), element, tolerance)
        return GlobalBound(True, _argument(claim, contacts))
    except UnprovedError as failure:
        return GlobalBound(False, str(failure), failure.rival)


def _argument(claim: Claim, contacts: Rows) -> str:
    kind = claim.element.criterion, claim.element.element
    if kind in _FLAT_FITS:
        confine_flat_fit(claim)
        return "a gap separates the eigenvalues of the scatter matrix"
    if kind in _BALLS:
        confine_ball(claim, contacts)
        return "the problem is convex, and the contacts hold the centre"
    problem = _SEARCHES[kind](claim, contacts)
    if isinstance(problem, AxisProblem):
        confine_axis(problem)
    else:
        confine(problem)
    return f"branch and bound excludes every other {claim.element.element}"
