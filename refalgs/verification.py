"""The whole check of a claimed element: local conditions, then a global bound or else a search."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from .arrays import Array
from .deviations import deviations
from .errors import FitError, InputError
from .fitting import descend, fit_any, search
from .flange import Flange, PointData
from .limits import Limits
from .proof.outcome import Proof
from .result import Element, Fit
from .solvers.cloud import as_points

_SEARCH_EFFORT = 2
_IMPROVEMENTS = 5


def verify(
    points: ArrayLike | Flange,
    claim: Element | Mapping[str, Any],
    *,
    tolerance: Limits | None = None,
    plane: str | None = None,
) -> Proof:
    """Check that `claim` is the fit of `points`, to `tolerance` (a tenth of the default limits).

    A passed proof is `global` if a bound excludes every other element, and `local` if it only
    survived a multi-start search.
    """
    from .proof.bounds.prove import prove_global
    from .proof.check import check

    data = points if isinstance(points, Flange) else as_points(points)
    claim = claim if isinstance(claim, Element) else Element.from_dict(claim)
    tolerance = tolerance or Limits().scaled(0.1)
    proof = check(data, claim, tolerance=tolerance, plane=plane)
    if not proof.passed:
        return proof
    bound = prove_global(data, proof, tolerance=tolerance, plane=plane)
    if bound.proved:
        return replace(proof, optimality="global", reason=f"{proof.reason}; {bound.argument}")
    return _after_search(data, proof, bound.rival, tolerance, plane)


def verify_fit(
    points: PointData, found: Fit, *, tolerance: Limits | None = None, plane: str | None = None
) -> tuple[Fit, Proof]:
    """Verify our own fit. Where the check shows a better or more exact element, take that."""
    proof = verify(points, found.element, tolerance=tolerance, plane=plane)
    for _ in range(_IMPROVEMENTS):
        if proof.passed or (claim := proof.better or proof.element) is None:
            break
        proof = verify(points, claim, tolerance=tolerance, plane=plane)
        if proof.passed and proof.element is not None:
            found = Fit(proof.element, proof.contacts, proof.multipliers, found.starts)
    return found, proof


def _after_search(
    points: PointData, proof: Proof, rival: Element | None, tolerance: Limits, plane: str | None
) -> Proof:
    from .proof.compare import is_better

    optimum = proof.element
    assert optimum is not None
    try:
        if isinstance(points, Flange):
            found = [fit_any(points, optimum.element, optimum.criterion)]
        else:
            found = [
                *_descents(points, rival, plane),
                search(points, optimum, _SEARCH_EFFORT, plane=plane),
            ]
    except FitError as error:
        reason = f"only a local optimum: the search for a better one found that {error}"
        return replace(proof, passed=False, optimality=None, reason=reason)
    others = [fit.element for fit in found] + ([rival] if rival else [])
    better: Element | None = None
    for other in others:
        is_elsewhere = tolerance.worst_ratio(deviations(optimum, other)) >= 1
        if is_elsewhere and is_better(points, other, better or optimum, plane=plane):
            better = other
    if better is not None:
        reason = "only a local optimum: another element fits the points better"
        return replace(proof, passed=False, optimality=None, reason=reason, better=better)
    starts = sum(fit.starts for fit in found)
    reason = f"{proof.reason}; no better element was found from {starts} starts"
    return replace(proof, optimality="local", reason=reason, search_starts=starts)


def _descents(points: Array, rival: Element | None, plane: str | None) -> list[Fit]:
    try:
        return [descend(points, rival, plane=plane)] if rival else []
    except InputError:
        return []
