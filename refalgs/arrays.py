"""Names for the array types that the signatures use."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Rows = NDArray[np.intp]
Vector = tuple[float, float, float]


def as_vector(values: Array) -> Vector:
    x, y, z = (float(value) + 0.0 for value in values)  # adding zero turns -0.0 into 0.0
    return x, y, z
