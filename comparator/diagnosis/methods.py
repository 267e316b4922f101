"""Answers that solve another problem than the one set, or do not finish solving it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...refalgs.arrays import Array
from ...refalgs.catalogue import CRITERIA, LEAST_SQUARES_CRITERIA, ZONE_CRITERIA
from ...refalgs.deviations import deviations
from ...refalgs.elements.circle2d import Circle2d
from ...refalgs.errors import InputError
from ...refalgs.fitting import descend, fit
from ...refalgs.flange import Flange
from ..algebraic import algebraic_residuals, linearised_step, squared_radii
from ..judging import measured_form
from ..verdict import Diagnosis
from .digits import SINGLE_PRECISION
from .evidence import UNEXPLAINED, Evidence

_PROJECTED = Diagnosis(
    "projected-circle",
    "The circle was fitted in the points' least-squares plane; fit all its parameters together, "
    "by the distances in space.",
)
_ALGEBRAIC = Diagnosis(
    "algebraic-fit",
    "The answer is an algebraic fit or a regression; minimise the orthogonal distances, and use "
    "that fit only as a start.",
)
_ANNULUS = Diagnosis(
    "algebraic-fit",
    "The answer is the annulus of smallest area; minimise the zone's width, and use that annulus "
    "only as a start.",
)
_POINTS_LEFT_OUT = Diagnosis(
    "points-left-out",
    "The answer is the fit to only some of the points; use every one, with no sampling or filter.",
)
_LOCAL_MINIMUM = Diagnosis(
    "local-minimum",
    "The answer is a local optimum, and a better one exists; descend from more starting values "
    "and keep the best.",
)
_NOT_CONVERGED = Diagnosis(
    "not-converged",
    "The answer is near the optimum, and more iterations from it get there; iterate until the "
    "step is negligible, not until the objective barely changes, and on all the points.",
)
_MOST_STRIDES = 100


def other_criterion(evidence: Evidence) -> Diagnosis | None:
    element, asked = evidence.reference.element, evidence.reference.criterion
    for criterion, elements in CRITERIA.items():
        if criterion == asked or element not in elements:
            continue
        is_projected = criterion == "projected-least-squares"
        with suppress(InputError):
            if is_projected:
                rival = fit(evidence.points, element, criterion).element
            else:
                rival = descend(
                    evidence.points, replace(evidence.submitted, criterion=criterion)
                ).element
            if evidence.is_explained_by(rival):
                if is_projected and asked == "least-squares":
                    return _PROJECTED
                return _wrong_criterion(f"The answer is the {criterion} fit")
    return None


def least_squares_datum(evidence: Evidence) -> Diagnosis | None:
    assert isinstance(evidence.data, Flange)
    datum = fit(evidence.data.plane, "plane").element
    answer = replace(evidence.submitted, x_direction=None)
    tilt = deviations(evidence.reference, answer)["orientation"]
    if tilt >= evidence.limits.orientation and (
        deviations(datum, answer)["orientation"] < UNEXPLAINED * tilt
    ):
        return _wrong_criterion("Datum A is the least-squares plane, not the minimum-zone one")
    return None


def least_squares_form(evidence: Evidence) -> Diagnosis | None:
    """For an answer that fails on its form alone."""
    zone = evidence.reference
    form = measured_form(
        descend(evidence.points, replace(zone, criterion="least-squares")).element, evidence.points
    )
    if form is None or evidence.submitted.form is None:
        return None
    if (
        abs(form - evidence.submitted.form)
        < UNEXPLAINED * evidence.missed["form"] * evidence.limits.form
    ):
        return _wrong_criterion("The form is that of the least-squares fit")
    return None


def _wrong_criterion(finding: str) -> Diagnosis:
    return Diagnosis("wrong-criterion", f"{finding}; fit by the criterion that the case names.")


def algebraic_fit(evidence: Evidence) -> Diagnosis | None:
    """Whether the answer stays where it is when an algebraic residual is minimised from it."""
    criterion, centroid = evidence.reference.criterion, evidence.points.mean(axis=0)
    shape, points = evidence.shape.placed(np.eye(3), -centroid), evidence.points - centroid
    if shape.name == "circle3d":
        if not _lies_in_fitted_plane(evidence):
            return None
        shape = Circle2d(shape.origin, shape.frame, shape.sizes)
    trials = [(kind, False, _ALGEBRAIC) for kind in algebraic_residuals(shape)]
    if criterion in ZONE_CRITERIA and shape.name in ("circle2d", "sphere", "cylinder"):
        trials.append((squared_radii, True, _ANNULUS))
    for residuals, minimax, diagnosis in trials:
        with suppress(InputError):
            moved = linearised_step(shape, points, residuals, minimax=minimax)
            rival = moved.placed(np.eye(3), centroid).to_element(criterion, centroid)
            if evidence.is_explained_by(
                replace(rival, direction=rival.direction or evidence.submitted.direction)
            ):
                return diagnosis
    return None


def _lies_in_fitted_plane(evidence: Evidence) -> bool:
    gaps = deviations(fit(evidence.points, "plane").element, evidence.submitted)
    return gaps["orientation"] < max(1, UNEXPLAINED * evidence.miss) * evidence.limits.orientation


def single_precision_points(evidence: Evidence) -> Diagnosis | None:
    rounded = evidence.points.astype(np.float32).astype(float)
    rival = descend(rounded, evidence.reference).element
    return SINGLE_PRECISION if evidence.is_explained_by(rival) else None


def points_left_out(evidence: Evidence) -> Diagnosis | None:
    """Whether the answer is the optimum for some of the points."""
    is_least_squares = evidence.reference.criterion in LEAST_SQUARES_CRITERIA
    for kept in _balanced_rows(evidence) if is_least_squares else _held_rows(evidence):
        with suppress(InputError):
            rival = descend(kept, evidence.submitted).element
            if evidence.is_explained_by(rival):
                return _POINTS_LEFT_OUT
    return None


def _balanced_rows(evidence: Evidence) -> Iterator[Array]:
    """Of the first rows, the last rows and every k-th, those whose gradient cancels best."""
    points, count = evidence.points, len(evidence.points)
    residuals, jacobian = evidence.shape.residual_jacobian(points)
    terms = np.linalg.qr(jacobian)[0] * residuals[:, None]
    terms = terms.reshape(-1, count, terms.shape[-1]).sum(axis=0)
    heads = np.linalg.norm(terms.cumsum(axis=0)[:-1], axis=1)
    tails = np.linalg.norm(terms[::-1].cumsum(axis=0)[:-1], axis=1)
    fewest = evidence.shape.fewest_points
    choices = [
        slice(None, None, step) for step in range(2, min(_MOST_STRIDES, count // fewest + 2))
    ]
    if count > fewest:
        choices.append(slice(fewest + int(heads[fewest - 1 :].argmin())))
        choices.append(slice(-fewest - int(tails[fewest - 1 :].argmin()), None))
    gradients = [np.linalg.norm(terms[rows].sum(axis=0)) for rows in choices]
    if choices and min(gradients) < UNEXPLAINED * np.linalg.norm(terms.sum(axis=0)):
        yield points[choices[int(np.argmin(gradients))]]


def _held_rows(evidence: Evidence) -> Iterator[Array]:
    """The points that the answer's own zone or envelope holds, if it leaves some clearly out."""
    distances, criterion = evidence.shape.distances(evidence.points), evidence.reference.criterion
    if criterion in ZONE_CRITERIA:
        beyond = np.abs(distances) - (evidence.submitted.form or 0.0) / 2
    else:
        beyond = distances if criterion == "min-circumscribed" else -distances
    if beyond.max() > 0.1 * evidence.limits.form:
        yield evidence.points[beyond < 0.01 * evidence.limits.form]


def unfinished_search(evidence: Evidence) -> Diagnosis | None:
    """Descend from the answer: it stays in a local optimum, or goes on to the reference."""
    reached = descend(evidence.points, evidence.submitted).element
    if max(evidence.ratios(reached).values()) >= 1:
        stays = evidence.leaves(reached) * evidence.miss < min(100, UNEXPLAINED * evidence.miss)
        return _LOCAL_MINIMUM if stays else None
    # An iteration leaves errors in all parameters; an offset of the size alone is something else.
    location = max(ratio for name, ratio in evidence.missed.items() if name not in ("size", "form"))
    is_offset = location < 1e-3 * max(evidence.missed.values())
    is_near = evidence.displacement < max(evidence.roughness, 100 * evidence.limits.position)
    return _NOT_CONVERGED if is_near and not is_offset else None
