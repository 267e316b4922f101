"""Is one element truly better than another? The answer can excuse a failed case, so it is wary.

The objective is recomputed from the points. A challenger must be a proper element of its kind, and
the sizes that it states must be the ones that its position and direction imply. A projected circle
or a hole pattern is compared stage by stage, and a later stage only in the reference's own earlier
ones: otherwise a slightly worse datum could buy a better fit.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..catalogue import ENVELOPE_CRITERIA, LEAST_SQUARES_CRITERIA, ZONE_CRITERIA
from ..deviations import deviations
from ..flange import Flange, PointData
from ..limits import Limits
from ..result import Element
from .chain import checked_data, circle_model, gauge_model, plane_model
from .enclosure import require_along_the_bore, require_enclosed, require_pins_in_holes
from .least_squares import MOST_EXACT_POINTS
from .model import Inadmissible, Model, require_numbers, single_model
from .precision import ROUNDOFF, Real, exact, mp
from .problem import Minimax
from .stage import element_of
from .survey import form_of, survey

_LIMITS = Limits()
# Writing an optimum in doubles moves its surface by no more than this many roundings.
_ROUNDINGS = 32


def is_better(
    points: PointData, challenger: Element, reference: Element, *, plane: str | None = None
) -> bool:
    """Whether `challenger` is admissible, and beats `reference` by more than rounding explains."""
    if challenger.element != reference.element:
        return False
    challenger = replace(challenger, criterion=reference.criterion)
    points = checked_data(points, reference.element)
    try:
        require_numbers(challenger)
        if not _wins(points, challenger, reference, plane):
            return False
        _require_proper(points, challenger, reference, plane)
    except Inadmissible:
        return False
    return True


def _models(points: PointData, claim: Element, base: Element, plane: str | None) -> Iterator[Model]:
    """The stages of `claim`, each standing on the earlier stages of `base`."""
    datums = {"position": exact(base.position), "direction": exact(base.direction or (0, 0, 1))}
    if isinstance(points, Flange):
        yield plane_model(points.plane, claim, "minimum-zone")
        yield circle_model(points.cylinder, claim, "min-circumscribed", datums)
        if mp.fdot(datums["direction"], claim.direction) < 0:
            datums["direction"] = -datums["direction"]
        yield gauge_model(points, claim, datums)
    elif claim.criterion == "projected-least-squares":
        yield plane_model(points, claim, "least-squares")
        yield circle_model(points, claim, "least-squares", datums)
    else:
        yield single_model(points, claim, plane)


def _wins(points: PointData, challenger: Element, reference: Element, plane: str | None) -> bool:
    stages = (_models(points, claim, reference, plane) for claim in (challenger, reference))
    for theirs, ours in zip(*stages, strict=True):
        if _beats(theirs, ours):
            return True
        if _LIMITS.worst_ratio(deviations(_placed(ours), _placed(theirs))) >= 1:
            return False
    return False


def _placed(model: Model) -> Element:
    """The claim as the model has it: in its plane, and with no form."""
    return element_of(model.claim, model.stated(model.start), model.cloud.scale)


def _beats(theirs: Model, ours: Model) -> bool:
    """The two share their points and origin, and so their scale."""
    size = ours.jitter + ROUNDOFF * np.abs(ours.start.astype(float)).sum()
    margin = _ROUNDINGS * size * ours.steepness(ours.start)
    if ours.claim.criterion not in LEAST_SQUARES_CRITERIA:
        (level, blur), (to_beat, other_blur) = _level(theirs), _level(ours)
        return level + blur + other_blur + margin < to_beat
    lead = _rms_in_doubles(ours) - _rms_in_doubles(theirs)
    doubt = margin + theirs.rounding(theirs.start) + ours.rounding(ours.start)
    if lead < -doubt or len(ours.cloud) > MOST_EXACT_POINTS:
        return lead > doubt
    # The gradient is zero at an optimum, so rounding one costs only the square of the margin.
    return _mean_square(theirs) + margin**2 < _mean_square(ours)


def _rms_in_doubles(model: Model) -> float:
    theta = model.start.astype(float)
    sums = (np.sum(model.residuals(theta, block) ** 2) for _, block in model.cloud.blocks())
    return math.sqrt(math.fsum(sums) / len(model.cloud))


def _mean_square(model: Model) -> Real:
    residuals = model.residuals(model.start, model.cloud.sample(range(len(model.cloud))))
    return mp.fdot(residuals, residuals) / len(model.cloud)


def _level(model: Model) -> tuple[Real, float]:
    """The minimax objective, whatever sizes are stated, and how much more it may be."""
    sides = Minimax(model).sides
    found = [survey(model, model.start, (side,)) for side in sides]
    level = sum(each.top for each in found) / len(found)
    if model.claim.criterion in ENVELOPE_CRITERIA:
        level += sides[0] * model.start[-1]
    return level, max(each.blur for each in found)


def _require_proper(
    points: PointData, challenger: Element, reference: Element, plane: str | None
) -> None:
    if challenger.minor_radius and challenger.minor_radius >= (challenger.radius or 0):
        raise Inadmissible("the torus cuts itself")
    for model in _models(points, challenger, challenger, plane):
        if _LIMITS.worst_ratio(deviations(_placed(model), model.claim)) >= 1:
            raise Inadmissible("the element is out of its plane")
        if abs(_misstated_size(model)) * model.cloud.scale >= _LIMITS.size:
            raise Inadmissible("the stated size is not the one that the points give")
        if model.claim.criterion == "gauge":
            require_pins_in_holes(model, model.start)
        if model.claim.criterion == "max-inscribed":
            require_enclosed(model, model.start)
    if isinstance(points, Flange):
        return
    if (challenger.element, challenger.criterion) == ("cylinder", "max-inscribed"):
        require_along_the_bore(points, challenger, reference)
    if challenger.form is not None and challenger.criterion in ZONE_CRITERIA:
        model = single_model(points, challenger, plane)
        if abs(form_of(model, model.start) * model.cloud.scale - challenger.form) >= _LIMITS.form:
            raise Inadmissible("the stated form is not the one that the points give")


def _misstated_size(model: Model) -> Real:
    """How far the surface is from where its criterion puts it, for its position and direction."""
    claim, theta = model.claim, model.start
    if model.geometry.is_space_curve:
        return 0
    if claim.criterion in LEAST_SQUARES_CRITERIA:
        sums = (model.residuals(theta.astype(float), b).sum() for _, b in model.cloud.blocks())
        return math.fsum(sums) / len(model.cloud)
    tops = [survey(model, theta, (side,)).top for side in Minimax(model).sides]
    if claim.criterion in ZONE_CRITERIA:
        return (tops[0] - tops[1]) / 2
    return tops[0] - (claim.overlap or 0) / model.cloud.scale
