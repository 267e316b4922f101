"""Newton's method on the KKT conditions of  min over θ of  maxᵢ fᵢ(θ):

    fᵢ ≤ s,    λᵢ ≥ 0,    Σ λᵢ = 1,    Σ λᵢ ∇fᵢ = 0,    λᵢ (s − fᵢ) = 0.

Each step solves the linearised problem, with the Lagrangian's Hessian, on a few leading points, and
then surveys all points for one that has overtaken them. So the contacts are found, not assumed, and
they may change at any step. A step of zero with no such point means that every condition holds.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from ..catalogue import ENVELOPE_CRITERIA
from .balance import balance
from .cloud import Sample
from .model import Model
from .precision import (
    CONVERGED,
    Exact,
    Real,
    backward,
    cholesky,
    curvature,
    exact,
    forward,
    gram,
    largest,
    mp,
    shifted,
    slopes,
    times,
    vector,
)
from .survey import Contact, Survey, heights, survey

_MOST_STEPS = 80
_LONGEST_STEP = 0.25
_TIED = 1e-32
_SIDES = {"min-circumscribed": (1,), "max-inscribed": (-1,), "gauge": (-1,)}


@dataclass(frozen=True, eq=False)
class Minimax:
    """The functions fᵢ: each point's distance toward each side that the criterion bounds."""

    model: Model

    @property
    def sides(self) -> tuple[int, ...]:
        both = (1,) if self.model.geometry.is_space_curve else (1, -1)
        return _SIDES.get(self.model.claim.criterion, both)

    @property
    def count(self) -> int:
        """The free parameters. An envelope's radius, the last, is the objective and not free."""
        return len(self.model.start) - (self.model.claim.criterion in ENVELOPE_CRITERIA)

    @cached_property
    def at_start(self) -> Survey:
        return self.survey(self.model.start)

    @cached_property
    def bend_radius(self) -> Real:
        """The length over which the fᵢ are far from linear."""
        return self.at_start.top + CONVERGED if self.model.geometry.is_space_curve else mp.one

    def survey(self, theta: Exact, window: float = 0) -> Survey:
        return survey(self.model, theta, self.sides, self.count + 3, window)

    def values(self, theta: Exact, sample: Sample, sides: Exact) -> Exact:
        """A space curve's distance has a corner at zero, so its square stands in for it."""
        offsets = self.model.offsets(theta, sample)
        if self.model.geometry.is_space_curve:
            return (offsets[0] * offsets[0] + offsets[1] * offsets[1]) / (2 * self.bend_radius)
        return np.negative(offsets[0], out=offsets[0].copy(), where=sides < 0)

    def function(self, contacts: list[Contact], nudge: Exact | None = None) -> partial[Exact]:
        """The fᵢ of `contacts` as a function of θ, with the points moved by `nudge`."""
        rows, sides = np.transpose(contacts)
        sample = self.model.cloud.sample(rows.tolist())
        if nudge is not None:
            sample = Sample(sample.points + nudge, sample.constants)
        return partial(self.values, sample=sample, sides=sides)

    def linearised(self, theta: Exact, contacts: list[Contact]) -> tuple[Exact, Exact]:
        """The fᵢ, and their gradients as rows."""
        values, gradients = slopes(self.function(contacts), theta, self.count)
        return values, gradients.T

    def hessian(self, theta: Exact, multipliers: dict[Contact, Real]) -> Exact:
        weights = vector(multipliers.values())
        return curvature(self.function(list(multipliers)), weights, theta, self.count)[1]

    def starting_from(self, theta: Exact) -> Self:
        return replace(self, model=replace(self.model, start=theta))


@dataclass(frozen=True, eq=False)
class KktPoint:
    """`level` is s, as a distance. No point is beyond it by more than `blur`."""

    theta: Exact
    level: Real
    multipliers: dict[Contact, Real]
    rivals: list[Contact]
    last_step: Exact
    blur: float


@dataclass(frozen=True, eq=False)
class _Linearised:
    """The problem on the points `work`, to first order."""

    work: list[Contact]
    values: Exact
    gradients: Exact

    def solve(self, lower: Exact, pull: Exact | None, guess: list[Contact]) -> "_Step":
        """Minimise  max(f + Gδ) + pull·δ + ½ δᵀ L Lᵀ δ."""
        gradients = self.gradients if pull is None else self.gradients + pull
        rows = vector(forward(lower, gradient) for gradient in gradients)
        found = balance(rows, self.values, [self.work.index(contact) for contact in guess])
        contacts = (self.work[k] for k in found.support)
        multipliers = dict(zip(contacts, found.multipliers, strict=True))
        return _Step(-backward(lower, found.remainder), multipliers)

    def convexified(self, hessian: Exact, held: list[Contact]) -> tuple[Exact, Exact] | None:
        """L and a pull that give Newton's step while the points `held` stay level.

        The Hessian need be positive only along their ridge. A penalty on leaving the ridge makes
        it positive everywhere, and is zero on it.
        """
        rows = [self.work.index(contact) for contact in held]
        across = (self.gradients[rows] - self.gradients[rows[0]]).T
        gaps = self.values[rows] - self.values[rows[0]]
        walls, size = gram(across), largest(hessian.ravel())
        for weight in (0, *(size * 100.0**power for power in range(10))):
            lower = cholesky(shifted(hessian + walls * weight, 1e-14))
            if lower is not None:
                return lower, times(across, gaps) * weight
        return None


@dataclass(frozen=True, eq=False)
class _Step:
    delta: Exact
    multipliers: dict[Contact, Real]


def refine_minimax(problem: Minimax) -> KktPoint | None:
    """The KKT point that Newton's method reaches from the claim, if it reaches one."""
    theta, here, step = problem.model.start, problem.at_start, None
    work = list(here.heights)[: problem.count + 3]
    for _ in range(_MOST_STEPS):
        step = _newton_step(problem, theta, work, step)
        delta = vector([*step.delta, *[mp.zero] * (len(theta) - problem.count)])
        length = largest(delta)
        if length > _LONGEST_STEP:
            delta = delta * (_LONGEST_STEP / length)
        trial, there, newcomers = _advance(problem, theta, delta, work, here.top)
        work += newcomers
        if length <= CONVERGED and not newcomers:
            return _kkt_point(problem, trial, step, work, there)
        if not newcomers or there.top < here.top:
            theta, here = trial, there
    return None


def _newton_step(problem: Minimax, theta: Exact, work: list[Contact], last: _Step | None) -> _Step:
    linear = _Linearised(work, *problem.linearised(theta, work))
    stiffness = 1e-2 / problem.bend_radius if problem.model.geometry.is_space_curve else 1e-8
    slack_spring = exact(np.eye(problem.count)) * mp.sqrt(stiffness)
    if last is None or _is_firm_vertex(problem, last):
        guess = list(last.multipliers) if last else work[: problem.count + 1]
        last = linear.solve(slack_spring, None, guess)
        if _is_firm_vertex(problem, last):
            return last
    held = list(last.multipliers)
    convex = linear.convexified(problem.hessian(theta, last.multipliers), held)
    return linear.solve(*(convex or (slack_spring, None)), held)


def _is_firm_vertex(problem: Minimax, step: _Step) -> bool:
    """Whether the contacts alone fix the step, so that curvature has no say in it."""
    is_short = largest(step.delta) < 1e-6 * problem.bend_radius
    multipliers = step.multipliers.values()
    return is_short and len(multipliers) > problem.count and min(multipliers) > 1e-4


def _advance(
    problem: Minimax, theta: Exact, delta: Exact, work: list[Contact], level: Real
) -> tuple[Exact, Survey, list[Contact]]:
    """Where the step ends, with the survey there and the points that overtook the working set.

    A long step is cut back until it gains. A short one is not: along a curved ridge Newton's step
    may lose a little, and refusing it would stall.
    """
    while True:
        trial = theta + delta
        there = problem.survey(trial)
        known = [there.heights[contact] for contact in work if contact in there.heights]
        ceiling = max(known or heights(problem.model, trial, work)) + there.blur + _TIED
        newcomers = [contact for contact, height in there.heights.items() if height > ceiling]
        newcomers = [contact for contact in newcomers if contact not in work]
        if newcomers or there.top < level or largest(delta) < 1e-3 * problem.bend_radius:
            return trial, there, newcomers[: problem.count]
        delta = delta / 4


def _kkt_point(
    problem: Minimax, theta: Exact, step: _Step, work: list[Contact], there: Survey
) -> KktPoint | None:
    """The conditions that a short step implies, confirmed on the plain distances."""
    contacts = list(step.multipliers)
    level = min(heights(problem.model, theta, contacts))
    if there.top - level > there.blur + CONVERGED:
        return None
    multipliers = dict(sorted(step.multipliers.items()))
    return KktPoint(theta, level, multipliers, work, step.delta, 2 * there.blur)
