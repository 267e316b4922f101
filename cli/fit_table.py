"""A fit as a short table, in a metrologist's words."""

import math
from collections.abc import Iterator

from ..refalgs.arrays import Vector
from ..refalgs.proof.outcome import Proof
from ..refalgs.result import Element, Fit

# What each element, its position, its direction and its form deviation are called.
_WORDS = {
    "line2d": ("line (2D)", "Point on line", "Direction", "Straightness"),
    "line3d": ("line", "Point on line", "Direction", "Straightness"),
    "plane": ("plane", "Point on plane", "Normal", "Flatness"),
    "circle2d": ("circle (2D)", "Centre", "", "Roundness"),
    "circle3d": ("circle (3D)", "Centre", "Normal", "Form deviation"),
    "sphere": ("sphere", "Centre", "", "Sphericity"),
    "cylinder": ("cylinder", "Point on axis", "Axis", "Cylindricity"),
    "cone": ("cone", "Point on axis", "Axis, to apex", "Conicity"),
    "torus": ("torus", "Centre", "Axis", "Form deviation"),
    "hole-pattern": ("hole pattern", "Datum origin", "Gauge z axis", "Form deviation"),
}
_RADII = {"torus": "Major radius", "cone": "Radius at point", "hole-pattern": "Datum B radius"}
_FORM_REMARKS = {
    "minimum-zone": "minimum zone",
    "axial-minimum-zone": "minimum zone, along the axis",
}
_CONTACTS_SHOWN = 10
_Row = tuple[str, str]


def fit_rows(fit: Fit, count: int, proof: Proof | None) -> Iterator[_Row]:
    element = fit.element
    yield "Fit", f"{element.criterion} {_WORDS[element.element][0]}"
    yield "Points", f"{count:,}"
    yield from _element_rows(element)
    if fit.contacts and element.element != "hole-pattern":
        numbers = [str(row + 1) for row in fit.contacts[:_CONTACTS_SHOWN]]
        more = len(fit.contacts) - len(numbers)
        yield "Contact points", ", ".join(numbers) + (f" and {more} more" if more else "")
    if proof is not None:
        yield "Verified", f"yes, {proof.optimality} optimum" if proof.passed else "NO"
        yield "Because", proof.reason


def _element_rows(element: Element) -> Iterator[_Row]:
    _, position, direction, form = _WORDS[element.element]
    # A nanometre is finer than any measurement, but a tiny feature still gets seven digits.
    decimals = min(max(6, 6 - math.floor(math.log10(abs(element.radius or 1)))), 15)
    yield position, f"{_vector('xyz', element.position, decimals)} mm"
    for name, vector in ((direction, element.direction), ("Gauge x axis", element.x_direction)):
        if vector is not None:
            yield name, _vector("ijk", vector, 9)
    major = _RADII.get(element.element, "Radius")
    for name, radius in ((major, element.radius), ("Minor radius", element.minor_radius)):
        if radius is not None:
            yield name, f"{radius:.{decimals}f} mm   Diameter {2 * radius:.{decimals}f} mm"
    if (angle := element.apex_angle_deg) is not None:
        yield "Apex angle", f"{angle:.7f} deg   Half angle {angle / 2:.7f} deg"
    if (overlap := element.overlap) is not None:
        verdict = "fits" if overlap <= 0 else "does not fit"
        yield "Overlap", f"{overlap:.{decimals}f} mm: the gauge {verdict}"
    if element.form is not None:
        is_tube = element.element in ("line3d", "circle3d")
        remark = _FORM_REMARKS.get(element.criterion, "peak to valley")
        remark = "diameter of the zone" if is_tube else remark
        yield form, f"{element.form:.{decimals}f} mm ({remark})"


def _vector(names: str, vector: Vector, decimals: int) -> str:
    parts = zip(names, vector, strict=True)
    return "   ".join(f"{name} {value:z.{decimals}f}" for name, value in parts)
