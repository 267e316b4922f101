"""Where the largest empty circle or sphere among points can be: at a Voronoi vertex."""

import numpy as np

from ..arrays import Array


def empty_ball_centres(points: Array, count: int) -> tuple[Array, float]:
    """The `count` roomiest Voronoi vertices inside the hull of `points`, (m, 2) or (m, 3).

    Also the most room found on the hull's boundary: a ball smaller than that is not enclosed.
    These are starts only, so Qhull may joggle points that are cospherical.
    """
    from scipy.spatial import ConvexHull, Delaunay, KDTree

    dimension = points.shape[1]
    hull, tree = ConvexHull(points, qhull_options="QJ"), KDTree(points)
    simplices = points[None]
    if len(points) > dimension + 1:
        simplices = points[Delaunay(points, qhull_options="QJ Qbb").simplices]
    centres = _circumcentres(simplices)
    centres = centres[np.abs(centres).max(axis=1) <= np.abs(points).max()]
    heights = centres @ hull.equations[:, :-1].T + hull.equations[:, -1]
    centres = centres[heights.max(axis=1) <= 1e-9]
    roomiest = np.argsort(-tree.query(centres)[0], kind="stable")[:count]
    faces = points[hull.simplices]
    edges = (faces + np.roll(faces, 1, axis=1)).reshape(-1, dimension) / 2
    boundary = np.vstack([edges, faces.mean(axis=1)])
    return centres[roomiest], float(np.max(tree.query(boundary)[0]))


def _circumcentres(simplices: Array) -> Array:
    edges = simplices[:, 1:] - simplices[:, :1]
    solid = np.linalg.det(edges) != 0
    edges = edges[solid]
    squares = (edges * edges).sum(axis=2, keepdims=True)
    return simplices[solid, 0] + np.linalg.solve(edges, squares / 2)[..., 0]
