"""Branch and bound: show that every element as good as the claim lies close to it.

Boxes of parameters cover all elements. Each is shrunk around the part that could hold a rival,
and halved when that gains little, until it is empty or lies within the tolerance of the claim.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from ...arrays import Array, Rows
from ...result import Element
from .affine import Affine
from .linear import tightened

_BATCH = 256
_MOST_ROUNDS = 600
_MOST_CONDITIONS = 4_000_000  # summed over boxes: a few seconds


class UnprovedError(Exception):
    """The argument does not go through. `rival` seems better than the claim."""

    def __init__(self, reason: str, rival: Element | None = None) -> None:
        super().__init__(reason)
        self.rival = rival


@dataclass(frozen=True, eq=False)
class Boxes:
    """Rows of corners. `chart` says which of a problem's coordinate systems each box is in."""

    chart: Rows
    low: Array
    high: Array

    @classmethod
    def in_each_chart(cls, charts: int, low: Array, high: Array) -> "Boxes":
        return cls(np.arange(charts), np.tile(low, (charts, 1)), np.tile(high, (charts, 1)))

    def __len__(self) -> int:
        return len(self.chart)

    def __getitem__(self, index: Any) -> "Boxes":
        return Boxes(self.chart[index], self.low[index], self.high[index])

    def __add__(self, other: "Boxes") -> "Boxes":
        pairs = (self.chart, other.chart), (self.low, other.low), (self.high, other.high)
        return Boxes(np.concatenate(pairs[0]), *map(np.concatenate, pairs[1:]))

    @property
    def widths(self) -> Array:
        return self.high - self.low

    def variables(self) -> Affine:
        return Affine.spanning(self.low, self.high)

    def middles(self) -> "Boxes":
        middle = (self.low + self.high) / 2
        return Boxes(self.chart, middle, middle)

    def halves(self, weights: Array | float) -> "Boxes":
        """Each box cut across its widest weighted side."""
        side = np.arange(len(self)), (self.widths * weights).argmax(axis=1)
        low, high = self.low.copy(), self.high.copy()
        low[side] = high[side] = (self.low[side] + self.high[side]) / 2
        return Boxes(self.chart, self.low, high) + Boxes(self.chart, low, self.high)


class Problem(Protocol):
    weights: Array | float
    """How much each parameter's width counts when choosing where to cut."""

    def cover(self) -> Boxes:
        """Boxes that hold every element."""
        ...

    def conditions(self, boxes: Boxes) -> Affine:
        """Forms for functions that are all ≤ 0 at any element as good as the claim."""
        ...

    def remoteness(self, boxes: Boxes) -> Array:
        """An upper bound on the deviation from the claim in each box, over the tolerance."""
        ...

    def probe(self, elements: Boxes) -> None:
        """Try single elements: raise if one is a rival, or learn the points that rule it out."""
        ...


class Confinement(NamedTuple):
    remoteness: float
    boxes: int


def confine(problem: Problem, *, to_the_limit: bool = False) -> Confinement:
    """Confine all rivals to the tolerance, or `to_the_limit` of what shrinking gains."""
    waiting = problem.cover()
    examined, work, remoteness = 0, 0, 0.0
    for _ in range(_MOST_ROUNDS):
        boxes, waiting = waiting[:_BATCH], waiting[_BATCH:]
        conditions = problem.conditions(boxes)
        examined, work = examined + len(boxes), work + conditions.error.size
        shrunk = Boxes(boxes.chart, *tightened(boxes.low, boxes.high, conditions))
        alive = ~(shrunk.low > shrunk.high).any(axis=1)
        boxes, shrunk = boxes[alive], shrunk[alive]
        stalled = 2 * shrunk.widths.max(axis=1) >= boxes.widths.max(axis=1)
        reached = problem.remoteness(shrunk)
        settled = (reached <= 1) & (stalled | (not to_the_limit))
        remoteness = reached[settled].max(initial=remoteness)
        stuck = shrunk[stalled & ~settled]
        if len(stuck):
            problem.probe(stuck.middles())
        waiting = waiting + shrunk[~stalled & ~settled] + stuck.halves(problem.weights)
        if not len(waiting):
            return Confinement(float(remoteness), examined)
        if work > _MOST_CONDITIONS:
            break
    raise UnprovedError(f"branch and bound was still open after {examined} boxes")
