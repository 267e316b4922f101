"""Third-party least-squares fitters, called as their manuals say, with their default settings.

An adapter only renames what comes back. Each takes (m, 3) points and gives an element's keys.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from engeom import geom2, geom3
from fitproof.refalgs.arrays import Array
from fitproof.refalgs.planar import normal_axis
from scipy.optimize import least_squares
from skspatial import objects

Adapter = Callable[[Array], dict[str, Any]]


def in_plane(adapter: Adapter) -> Adapter:
    """Give a 2D fitter the two coordinates that vary, and lift its answer back."""

    def lifted(points: Array) -> dict[str, Any]:
        axis = normal_axis(points)
        answer = adapter(np.ascontiguousarray(np.delete(points, axis, axis=1)))
        answer["position"] = np.insert(list(answer["position"]), axis, points[:, axis].mean())
        if "direction" in answer:
            answer["direction"] = np.insert(list(answer["direction"]), axis, 0.0)
        return answer

    return lifted


def renamed(fitter: Callable[[Array], Any], **attributes: str) -> Adapter:
    def adapter(points: Array) -> dict[str, Any]:
        found = fitter(points)
        return {key: getattr(found, name) for key, name in attributes.items()}

    return adapter


def _engeom_plane(points: Array) -> dict[str, Any]:
    plane = geom3.Plane3.from_fit(points)
    normal = np.array([plane.a, plane.b, plane.c])
    return {"position": plane.d * normal, "direction": normal}


def _thin(best_fit: Callable[..., Any]) -> Callable[[Array], Any]:
    """scikit-spatial's default SVD builds an m × m matrix; its manual offers this option."""
    return lambda points: best_fit(points, full_matrices=False)


_SKSPATIAL_LINE = renamed(_thin(objects.Line.best_fit), position="point", direction="direction")
SCIKIT_SPATIAL = {
    "line2d": in_plane(_SKSPATIAL_LINE),
    "line3d": _SKSPATIAL_LINE,
    "plane": renamed(_thin(objects.Plane.best_fit), position="point", direction="normal"),
    "circle2d": in_plane(renamed(objects.Circle.best_fit, position="point", radius="radius")),
    "sphere": renamed(objects.Sphere.best_fit, position="point", radius="radius"),
    "cylinder": renamed(
        objects.Cylinder.best_fit, position="point", direction="vector", radius="radius"
    ),
}
ENGEOM = {
    "line2d": in_plane(renamed(geom2.Line2.from_fit, position="origin", direction="direction")),
    "line3d": renamed(geom3.Line3.from_fit, position="origin", direction="direction"),
    "plane": _engeom_plane,
    "circle2d": in_plane(renamed(geom2.Circle2.from_fit, position="center", radius="r")),
    "circle3d": renamed(geom3.Circle3.from_fit, position="center", direction="normal", radius="r"),
    "sphere": renamed(geom3.Sphere3.from_fit, position="center", radius="r"),
}


# The plain scipy script: an SVD for lines and planes, and for the rest `least_squares` from the
# centroid, along each principal axis in turn.


def _principal(points: Array, index: int) -> dict[str, Any]:
    centroid = points.mean(axis=0)
    axes = np.linalg.svd(points - centroid, full_matrices=False)[2]
    return {"position": centroid, "direction": axes[index]}


def _scipy_round(points: Array) -> dict[str, Any]:
    centroid = points.mean(axis=0)
    start = [*centroid, np.linalg.norm(points - centroid, axis=1).mean()]
    x = least_squares(lambda x: np.linalg.norm(points - x[:-1], axis=1) - x[-1], start).x
    return {"position": x[:-1], "radius": x[-1]}


def _cylindrical(points: Array, x: Array) -> tuple[Array, Array]:
    axis, offsets = x[3:6] / np.linalg.norm(x[3:6]), points - x[:3]
    return np.linalg.norm(np.cross(offsets, axis), axis=1), offsets @ axis


def _scipy_axial(points: Array, distances: Callable[..., Array], *extra: float) -> Array:
    fits = []
    for index in range(3):
        start = np.concatenate(list(_principal(points, index).values()))
        start = [*start, _cylindrical(points, start)[0].mean(), *extra]
        fits.append(least_squares(lambda x: distances(*_cylindrical(points, x), *x[6:]), start))
    return min(fits, key=lambda found: found.cost).x


def _scipy_circle3d(points: Array) -> dict[str, Any]:
    x = _scipy_axial(points, lambda rho, z, r: np.concatenate([rho - r, z]))
    return {"position": x[:3], "direction": x[3:6], "radius": x[6]}


def _scipy_cylinder(points: Array) -> dict[str, Any]:
    x = _scipy_axial(points, lambda rho, _, r: rho - r)
    return {"position": x[:3], "direction": x[3:6], "radius": x[6]}


def _scipy_cone(points: Array) -> dict[str, Any]:
    x = _scipy_axial(points, lambda rho, z, r, psi: (rho - r) * np.cos(psi) + z * np.sin(psi), 0.0)
    psi = np.arctan(np.tan(x[7]))
    angle = np.degrees(2 * abs(psi))
    return {
        "position": x[:3],
        "direction": np.sign(psi) * x[3:6],
        "radius": x[6],
        "apex_angle_deg": angle,
    }


SCIPY = {
    "line2d": in_plane(lambda points: _principal(points, 0)),
    "line3d": lambda points: _principal(points, 0),
    "plane": lambda points: _principal(points, 2),
    "circle2d": in_plane(_scipy_round),
    "circle3d": _scipy_circle3d,
    "sphere": _scipy_round,
    "cylinder": _scipy_cylinder,
    "cone": _scipy_cone,
}
PEERS: dict[str, dict[str, Adapter]] = {
    "scikit-spatial": SCIKIT_SPATIAL,
    "engeom": ENGEOM,
    "scipy": SCIPY,
}
