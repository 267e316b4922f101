"""The SQP method of Hutzschenreuter, Härtig and Schmidt (2018, algorithm 1), for any element.

    minimise s  subject to  fᵢ(a) − s ≤ 0.

Each step solves the QP of `qp.py` with a damped BFGS estimate H of the Lagrangian's Hessian, and
is shortened until the l1 penalty s + α Σ max(0, fᵢ − s) falls enough. With the paper's α = 1, and
s chosen afresh at each trial point, that penalty is max fᵢ.

Three things differ from the paper. The parameters are minimal, so there are no equality
constraints. They are whitened, so that H = I suits a small patch too. And Newton steps with the
true Hessian come last, because the objective is flat to rounding well before a solution that is
not a vertex has all its digits.
"""

import numpy as np

from ..arrays import Array
from ..elements.shape import Shape
from .cloud import EPSILON
from .least_squares import curvature, whitening
from .minimax import Minimax, Solution
from .qp import Step, solve_kkt, solve_qp

_ITERATIONS = 300
_BETA, _SIGMA, _ARMIJO_STEPS = 0.4, 1e-4, 25
_NEWTON_STEPS = 8


def sqp(
    problem: Minimax, start: Shape, points: Array, guess: list[int] | None = None
) -> Solution | None:
    """The local minimum that a descent from `start` reaches, or None if it reaches none."""
    shape, active = start, guess or []
    f, jacobian = problem.linearised(shape, points)
    whiten = np.eye(jacobian.shape[1]) if problem.is_envelope else whitening(jacobian)
    # The distance from a curve bends as sharply as its zone is narrow.
    stiffness = 1 / (f.max() + EPSILON) if shape.is_space_curve else 1.0
    hessian, gradients = stiffness * np.eye(len(whiten)), jacobian @ whiten
    reach = 8 if problem.is_envelope else 1e4
    reach *= 1 + np.abs(start.origin).max()
    for _ in range(_ITERATIONS):
        step = solve_qp(hessian, f, gradients, active)
        gain, active = f.max() - step.s, step.active
        noise = 4 * EPSILON * (1 + np.abs(shape.origin).max())
        found = None if gain <= noise else _line_search(problem, shape, points, (f, step, whiten))
        if found is None:
            if not step.optimal or gain > 1e3 * noise:
                return None
            return _finish(problem, shape, points, step, whiten)
        shape, y = found
        if np.abs(shape.origin).max() > reach:
            return None
        before = gradients[active]
        f, jacobian = problem.linearised(shape, points)
        gradients = jacobian @ whiten
        hessian = _bfgs(hessian, y, step.multipliers @ (gradients[active] - before))
    return None


def _line_search(
    problem: Minimax, shape: Shape, points: Array, model: tuple[Array, Step, Array]
) -> tuple[Shape, Array] | None:
    """Armijo's rule along an arc that keeps the contacts level.

    On a straight line their curvature would reject good steps (the Maratos effect).
    """
    f, step, whiten = model
    level, gain = f.max(), f.max() - step.s
    correction = np.zeros_like(step.y)
    length = min(1.0, (1 + np.abs(shape.origin).max()) / (np.abs(whiten @ step.y).max() + EPSILON))
    for attempt in range(_ARMIJO_STEPS):
        y = length * step.y + length**2 * correction
        trial = problem.step(shape, whiten @ y)
        values = problem.values(trial, points)
        if values.max() <= level - _SIGMA * length * gain:
            return trial, y
        if attempt == 0 and len(step.active) > 1:
            rows = problem.linearised(shape, points)[1][step.active] @ whiten
            bent = (values[step.active] - f[step.active] - rows @ y) / length**2
            correction = np.linalg.lstsq(rows[1:] - rows[0], bent[0] - bent[1:])[0]
            if length * np.linalg.norm(correction) < np.linalg.norm(step.y):
                continue
            correction[:] = 0
        length *= _BETA
    return None


def _bfgs(hessian: Array, step: Array, change: Array) -> Array:
    """Powell's damped update, which stays positive definite where the Lagrangian is not convex."""
    stretched = hessian @ step
    expected, seen = step @ stretched, step @ change
    if not expected > 0:
        return hessian
    if seen < 0.2 * expected:
        weight = 0.8 * expected / (expected - seen)
        change = weight * change + (1 - weight) * stretched
    updated = hessian + np.outer(change, change) / (step @ change)
    updated -= np.outer(stretched, stretched) / expected
    return updated + np.eye(len(step)) * 1e-13 * np.trace(updated)


def _finish(problem: Minimax, shape: Shape, points: Array, step: Step, whiten: Array) -> Solution:
    """Newton's method on the contacts' KKT equations, for as long as it does no harm."""
    active, multipliers, n = step.active, step.multipliers, len(whiten)
    level = problem.values(shape, points).max()
    allowance = 16 * EPSILON * (1 + np.abs(shape.origin).max())
    sides, contacts = np.divmod(active, len(points))
    touching, own = points[contacts], sides * len(active) + np.arange(len(active))

    def jacobian_at(y: Array) -> Array:
        moved = problem.step(shape, y @ whiten.T)
        return problem.linearised(moved, touching)[1][:, own] @ whiten

    steps = 1e-5 / np.abs(whiten).max(axis=0)
    if shape.is_space_curve:
        steps = np.minimum(steps, 1e-3 * level + EPSILON)
    previous = np.inf
    for _ in range(_NEWTON_STEPS):
        f, jacobian = (part[own] for part in problem.linearised(shape, touching))
        hessian = curvature(jacobian_at, multipliers, steps) if len(active) <= n else np.eye(n)
        d, updated = solve_kkt(hessian, jacobian @ whiten, np.zeros(n), f - f.max())
        length = np.linalg.norm(d[:n])
        if not length < min(previous / 2, 1) or updated.min() < -1e-9:
            break
        trial = problem.step(shape, whiten @ d[:n])
        if problem.values(trial, points).max() > level + allowance:
            break
        shape, multipliers, previous = trial, np.maximum(updated, 0), length
        if length < allowance:
            break
    return problem.solution(shape, points, active, multipliers)
