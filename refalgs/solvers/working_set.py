"""Large minimax problems: solve on a few points, sweep all for violators, add them, repeat.

A subset's optimum is a lower bound for the whole set's. So once no point violates it, it is the
whole set's optimum too, and a global one if it was global for the subset.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from ..arrays import Array, Rows
from ..errors import FitError

T = TypeVar("T")
_ROUNDS = 200
_RUN = 256
_ADDED = 192


class Violators(NamedTuple):
    rows: Rows
    excess: Array


def violators(values: Array, level: float, first: int) -> Violators:
    """The worst point above `level` in each run of a block's rows.

    Taking one from each run spreads the choice along a scan, instead of piling it on one peak.
    """
    whole = len(values) - len(values) % _RUN
    rows = values[:whole].reshape(-1, _RUN).argmax(axis=1) + np.arange(0, whole, _RUN)
    if whole < len(values):
        rows = np.append(rows, whole + values[whole:].argmax())
    rows = rows[values[rows] > level]
    return Violators(first + rows, values[rows] - level)


def grow(
    rows: Rows, solve: Callable[[Rows], T], sweep: Callable[[T], list[Violators]]
) -> tuple[T, Rows]:
    """The solution that no point violates, and its working set. Rows are only ever appended."""
    for _ in range(_ROUNDS):
        solution = solve(rows)
        found, excess = map(np.concatenate, zip(*sweep(solution), strict=True))
        new = ~np.isin(found, rows)
        if not new.any():
            return solution, rows
        rows = np.concatenate([rows, found[new][np.argsort(-excess[new], kind="stable")[:_ADDED]]])
    raise FitError(f"the fit does not converge: points still violate it after {_ROUNDS} sweeps")
