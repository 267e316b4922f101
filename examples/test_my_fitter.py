"""A property-based test of a sphere fitter. Put your own in place of `my_fitter`, and run

pytest test_my_fitter.py
"""

import numpy as np
from fitproof.comparator import assert_conforms
from fitproof.generator.strategies import cases
from hypothesis import given, settings


def my_fitter(points):
    """A least-squares sphere: the algebraic fit, then Gauss-Newton steps."""
    centroid = points.mean(axis=0)
    centred, ones = points - centroid, np.ones(len(points))
    squares = (centred**2).sum(axis=1)
    centre = np.linalg.lstsq(np.column_stack([2 * centred, ones]), squares)[0][:3]
    for _ in range(100):
        distances = np.linalg.norm(centred - centre, axis=1)
        normals = (centred - centre) / distances[:, None]
        *step, radius = np.linalg.lstsq(np.column_stack([normals, ones]), distances)[0]
        centre += step
        if np.linalg.norm(step) < 1e-10:
            break
    return {"position": centroid + centre, "radius": radius}


@settings(max_examples=25, deadline=None)
@given(cases("sphere", "least-squares"))
def test_my_fitter(case):
    assert_conforms(case, my_fitter(case.points))
