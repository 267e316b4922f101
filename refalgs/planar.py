"""The coordinate plane in which a 2D element is fitted."""

import numpy as np

from .arrays import Array
from .errors import InputError

NORMAL_AXES = {"xy": 2, "yz": 0, "zx": 1}


def normal_axis(points: Array, plane: str | None = None) -> int:
    """The axis square to `plane`, or else the one along which the points spread least.

    Ties go to xy, then to yz.
    """
    if plane is None:
        # Measured from the first point, so that a constant coordinate has no spread at all.
        return min(NORMAL_AXES.values(), key=lambda k: float(np.var(points[:, k] - points[0, k])))
    if plane not in NORMAL_AXES:
        raise InputError(f"unknown plane {plane!r}; use one of {', '.join(NORMAL_AXES)}")
    return NORMAL_AXES[plane]
