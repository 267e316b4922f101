"""Which elements and criteria exist, and what an answer for each must state."""

from .errors import InputError

PARAMETERS: dict[str, tuple[str, ...]] = {
    "line2d": ("position", "direction"),
    "line3d": ("position", "direction"),
    "plane": ("position", "direction"),
    "circle2d": ("position", "radius"),
    "circle3d": ("position", "direction", "radius"),
    "sphere": ("position", "radius"),
    "cylinder": ("position", "direction", "radius"),
    "cone": ("position", "direction", "radius", "apex_angle_deg"),
    "torus": ("position", "direction", "radius", "minor_radius"),
    "hole-pattern": ("position", "direction", "x_direction", "radius", "overlap"),
}
ELEMENTS = tuple(PARAMETERS)
SINGLE_ELEMENTS = tuple(name for name in ELEMENTS if name != "hole-pattern")
PLANAR_ELEMENTS = ("line2d", "circle2d")

CRITERIA: dict[str, tuple[str, ...]] = {
    "least-squares": SINGLE_ELEMENTS,
    "projected-least-squares": ("circle3d",),
    "minimum-zone": SINGLE_ELEMENTS,
    "axial-minimum-zone": ("cone",),
    "min-circumscribed": ("circle2d", "sphere", "cylinder"),
    "max-inscribed": ("circle2d", "sphere", "cylinder"),
    "gauge": ("hole-pattern",),
}
LEAST_SQUARES_CRITERIA = ("least-squares", "projected-least-squares")
ZONE_CRITERIA = ("minimum-zone", "axial-minimum-zone")
ENVELOPE_CRITERIA = ("min-circumscribed", "max-inscribed")
_CRITERION_ALIASES = {"gauss": "least-squares", "chebyshev": "minimum-zone"}


def _letters(name: object) -> str:
    return "".join(filter(str.isalnum, str(name))).casefold()


_ELEMENT_NAMES = {_letters(name): name for name in ELEMENTS}
_CRITERION_NAMES = {_letters(name): name for name in CRITERIA} | _CRITERION_ALIASES


def element_name(name: object) -> str:
    """The canonical name of an element, whatever its case and punctuation."""
    try:
        return _ELEMENT_NAMES[_letters(name)]
    except KeyError:
        raise InputError(f"unknown element {name!r}; use one of {', '.join(ELEMENTS)}") from None


def criterion_name(name: object, element: str | None = None) -> str:
    """The canonical name of a criterion, checked to apply to `element` if one is given."""
    criterion = _CRITERION_NAMES.get(_letters(name))
    if criterion is None:
        raise InputError(f"unknown criterion {name!r}; use one of {', '.join(CRITERIA)}")
    if element is not None and element not in CRITERIA[criterion]:
        allowed = ", ".join(other for other, elements in CRITERIA.items() if element in elements)
        raise InputError(f"{criterion} does not apply to a {element}; use one of {allowed}")
    return criterion
