"""Point sets and claims for the checker's tests."""

from dataclasses import replace
from functools import cache

import numpy as np
from fitproof.refalgs import Element, fit
from fitproof.refalgs.proof.check import check
from rough_cases import KINDS, rough_case

SINGLE_KINDS = [kind for kind in KINDS if kind[0] != "hole-pattern"]
Z = (0.0, 0.0, 1.0)
ORIGIN = (0.0, 0.0, 0.0)


@cache
def proved(element, criterion):
    """Rough points, and the passed proof of their cold fit."""
    points, claim = rough_case(element, criterion)
    proof = check(points, claim)
    assert proof.passed, proof.reason
    return points, proof


def ring(count, radius=1.0, z=0.0, start=0.0, arc=2 * np.pi):
    turn = start + arc * np.arange(count) / count
    return np.column_stack([radius * np.cos(turn), radius * np.sin(turn), np.full(count, z)])


def flat(rows):
    return np.array([(x, y, 0.0) for x, y in rows])


def circle(criterion, x, y, radius, **more):
    return Element("circle2d", criterion, (x, y, 0.0), radius=radius, **more)


def shifted(element, by):
    return replace(element, position=tuple(np.add(element.position, by)))


def exact_points(element):
    """Points with no form error but that of rounding."""
    rings = {
        "plane": [(10, 0), (20, 0)],
        "sphere": [(12, -16), (20, 0), (16, 12)],
        "cylinder": [(20, -30), (20, 5), (20, 30)],
        "cone": [(30, -20), (20, 0), (15, 10)],
        "torus": [(25, 0), (23, 4), (17, 4), (16, -3)],
    }.get(element, [(20, 0)])
    if element.startswith("line"):
        return np.outer(np.arange(7) / 7, [30, 40, 0]) + np.array([5, -3, 2])
    points = np.vstack([ring(8, *each) for each in rings])
    return points + np.array([100.1, -30.7, 12.3])


def fitted(points, element, criterion="least-squares"):
    return fit(points, element, criterion).element
