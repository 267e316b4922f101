"""Least-squares lines and planes: the gap between eigenvalues.

The optimum passes through the centroid, along an extreme eigenvector of the scatter matrix. In a
frame whose last axis is the claim's direction, write that matrix as [[T, b], [bᵀ, s]] for a plane,
and with the opposite sign for a line. Its least eigenvalue λ is at most s. If T − sI is positive
definite, λ is simple, and its eigenvector is (t, 1) with t = −(T − λI)⁻¹ b.
"""

import numpy as np

from ...arrays import Array
from .affine import EPS
from .claim import Claim
from .cloud import BLOCK, Cloud
from .search import UnprovedError

_SAFETY = 1.001  # for the few roundings in evaluating a bound


def confine_flat_fit(claim: Claim) -> None:
    cloud, tolerance = claim.cloud, claim.tolerance
    mean, mean_error, scatter, error = _moments(cloud)
    is_plane = claim.element.element == "plane"
    turn = _tilt(scatter if is_plane else -scatter, error) + cloud.slack
    offset = claim.position - mean
    across = np.linalg.norm(offset[-1:] if is_plane else offset[:-1])
    rounding = mean_error + claim.rounding
    shift = (across + turn * np.linalg.norm(offset) + rounding) * cloud.scale
    if not (_SAFETY * turn <= tolerance.orientation and _SAFETY * shift <= tolerance.position):
        raise UnprovedError("the eigenvector is not confined to the tolerance")


def _moments(cloud: Cloud) -> tuple[Array, float, Array, Array]:
    """The mean and the covariance of the exact local coordinates, each with an error bound."""
    count, size = len(cloud.points), len(cloud.axes)
    mean, squares = np.zeros(size), np.zeros((size, size))
    for _, block in cloud.blocks():
        mean += block.sum(axis=1) / count
        squares += block @ block.T / count
    summing = EPS * (min(count, BLOCK) + count / BLOCK + 4)
    spreads = np.sqrt(squares.diagonal())
    moved = cloud.slack * (spreads + spreads[:, None] + cloud.slack)
    error = _SAFETY * (moved + 2 * summing * np.outer(spreads, spreads))
    mean_error = cloud.slack + summing * float(np.linalg.norm(spreads))
    return mean, mean_error, squares - np.outer(mean, mean), error


def _tilt(matrix: Array, error: Array) -> float:
    """A bound on |t|. Scaling T − sI by its diagonal keeps it sharp for a long, narrow strip."""
    gaps = (matrix - error).diagonal()[:-1] - (matrix + error)[-1, -1]
    if not gaps.min() > 0:
        raise UnprovedError("no gap separates the claim's eigenvalue from the others")
    entries, roots = np.abs(matrix) + error, np.sqrt(gaps)
    coupling = _SAFETY * entries[0, 1] / roots.prod() if len(gaps) == 2 else 0
    if not coupling < 1:
        raise UnprovedError("no gap separates the claim's eigenvalue from the others")
    return float(np.linalg.norm(entries[-1, :-1] / roots) / (roots.min() * (1 - coupling)))
