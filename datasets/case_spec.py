"""A `[[cases]]` table of a suite: what to draw for one element and criterion."""

import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from ..refalgs.catalogue import (
    CRITERIA,
    ELEMENTS,
    LEAST_SQUARES_CRITERIA,
    PLANAR_ELEMENTS,
    SINGLE_ELEMENTS,
    criterion_name,
    element_name,
)
from ..refalgs.elements.registry import shape_type
from ..refalgs.errors import InputError
from .caps import MAX_CASES, MAX_POINTS
from .flange_spec import FlangeSpec
from .model import Difficulty
from .suite_keys import Decimals, Kind, Number, Range, Span, Switch, Words

SAMPLINGS = ("rings", "grid", "helix", "random")
DEVIATIONS = ("lobes", "taper", "barrel", "bend", "noise")
FLAT_ELEMENTS = ("line2d", "line3d", "plane")
_ROUND = tuple(name for name in SINGLE_ELEMENTS if name not in FLAT_ELEMENTS)
_DIRECTED = tuple(name for name in SINGLE_ELEMENTS if name != "circle2d")
_SURFACES = ("plane", "sphere", "cylinder", "cone", "torus")
_MINIMAX = {name: kinds for name, kinds in CRITERIA.items() if name not in LEAST_SQUARES_CRITERIA}

# For each kind of solution and each fault, the criteria and elements that can be built to show it.
_SOLUTIONS = {
    "plain": CRITERIA,
    "surplus-contacts": _MINIMAX,
    "near-contacts": _MINIMAX,
    "non-vertex": {
        "minimum-zone": ("line3d", "circle3d", "cylinder", "cone", "torus"),
        "min-circumscribed": CRITERIA["min-circumscribed"],
    },
    "decoy": {
        "minimum-zone": ("line2d", "plane", "cylinder", "cone", "torus"),
        "max-inscribed": CRITERIA["max-inscribed"],
    },
}
_CATCHES = {
    "wrong-criterion": _MINIMAX,
    "algebraic-fit": dict.fromkeys(("least-squares", "minimum-zone"), ("circle2d", "sphere")),
    "projected-circle": dict.fromkeys(LEAST_SQUARES_CRITERIA, ("circle3d",)),
}
GRADES = {
    "arc_deg": ("arc length", "deg"),
    "position": ("distance from the origin", "mm"),
    "aspect": ("aspect ratio", ""),
    "apex_angle_deg": ("apex angle", "deg"),
    "form": ("form error", "mm"),
    "points": ("number of points", ""),
}
_LENGTH = Range(Number(1e-3, 1e6, "mm"))
_ANGLE = Range(Number(0.1, 360, "deg"))


def _key(default: Any, kind: Kind, elements: tuple[str, ...] = SINGLE_ELEMENTS) -> Any:
    return field(default=default, metadata={"kind": kind, "elements": elements})


@dataclass(frozen=True)
class CaseSpec:
    """Spans are ranges to draw from. Of a list of words one is drawn for each case, except that
    all `deviations` and all `catches` apply. docs/suites.md explains each key.
    """

    element: str
    criterion: str
    count: int = _key(1, Number(1, MAX_CASES, whole=True), ELEMENTS)
    decimals: float = _key(9, Decimals(), ELEMENTS)
    proved: bool | None = _key(None, Switch(), ELEMENTS)
    points: Span = _key((20, 50), Range(Number(3, MAX_POINTS, whole=True)))
    position: Span = _key((0.0, 200.0), Range(Number(0, 1e7, "mm")))
    length: Span = _key((20.0, 200.0), _LENGTH, FLAT_ELEMENTS)
    radius: Span = _key((5.0, 50.0), _LENGTH, _ROUND)
    aspect: Span = _key((1.0, 4.0), Range(Number(1e-3, 1e4)), ("plane", "cylinder", "cone"))
    apex_angle_deg: Span = _key((20.0, 120.0), Range(Number(0.1, 179.9, "deg")), ("cone",))
    minor_ratio: Span = _key((0.15, 0.5), Range(Number(1e-3, 0.95)), ("torus",))
    extent: tuple[str, ...] = _key(("full",), Words(("full", "partial")))
    arc_deg: Span | None = _key(None, _ANGLE, _ROUND)
    tube_arc_deg: Span | None = _key(None, _ANGLE, ("torus",))
    axis: tuple[str, ...] = _key(("any",), Words(("any", "x", "y", "z")), _DIRECTED)
    tilt: Span = _key((0.0, 0.0), Range(Number(0, 1, "rad")), _DIRECTED)
    plane: tuple[str, ...] = _key(("xy",), Words(("xy", "yz", "zx", "any")), PLANAR_ELEMENTS)
    sampling: tuple[str, ...] = _key(SAMPLINGS, Words(SAMPLINGS))
    rings: Span | None = _key(None, Range(Number(2, 10_000, whole=True)), _SURFACES)
    repeats: Span = _key((0.0, 0.0), Range(Number(0, 0.9)))
    form: Span = _key((0.005, 0.05), Range(Number(0, 1e4, "mm")))
    relative_form: Span | None = _key(None, Range(Number(0, 0.5)))
    deviations: tuple[str, ...] = _key(DEVIATIONS, Words(DEVIATIONS))
    solution: tuple[str, ...] = _key(("plain",), Words(tuple(_SOLUTIONS)))
    catches: tuple[str, ...] = _key((), Words(tuple(_CATCHES)))
    flange: FlangeSpec | None = None
    difficulty: Difficulty | None = None

    @classmethod
    def of(cls, element: str, criterion: str, **keys: Any) -> Self:
        """A checked spec from keys as a suite file gives them. Keys of other elements are ignored."""
        element = element_name(element)
        values = {key: value for key, value in read_keys(keys).items() if applies(key, element)}
        spec = cls(element, criterion_name(criterion, element), **values)
        if element != "hole-pattern":
            spec._check()
        return spec

    @property
    def rounding(self) -> int | None:
        return None if self.decimals == math.inf else int(self.decimals)

    def graded(self, key: str, step: Any) -> Self:
        """This spec at one step of a series in which `key` makes it harder."""
        span = read_keys({key: step})[key]
        name, unit = GRADES[key]
        spec = replace(self, difficulty=Difficulty(name, sum(span) / 2, unit), **{key: span})
        spec._check()
        return spec

    def _check(self) -> None:
        fewest = shape_type(self.element).fewest_points + 1
        if self.points[0] < fewest:
            raise InputError(f"points must be at least {fewest} for a {self.element}")
        for key, table in (("solution", _SOLUTIONS), ("catches", _CATCHES)):
            possible = [w for w in table if self.element in table[w].get(self.criterion, ())]
            if impossible := [word for word in getattr(self, key) if word not in possible]:
                advice = f"use one of {', '.join(possible)}" if possible else "leave it out"
                kind = f"{self.criterion} {self.element}"
                raise InputError(f'{key} = "{impossible[0]}" does not apply to a {kind}; {advice}')


KEYS = {key.name: key.metadata for key in fields(CaseSpec) if key.metadata}


def applies(key: str, element: str) -> bool:
    return element in KEYS[key]["elements"]


def read_keys(table: Mapping[str, Any]) -> dict[str, Any]:
    refuse_unknown(table, KEYS)
    return {key: read_value(key, value, KEYS[key]["kind"]) for key, value in table.items()}


def read_value(key: str, value: Any, kind: Kind) -> Any:
    if (read := kind.read(value)) is None:
        raise InputError(f"{key} must be {kind.allowed}; not {value!r:.60}")
    return read


def refuse_unknown(keys: Iterable[str], known: Iterable[str]) -> None:
    known = list(known)
    for key in keys:
        if key not in known:
            near = difflib.get_close_matches(key, known, n=1)
            hint = f" (did you mean {near[0]}?)" if near else ""
            raise InputError(f"unknown key {key!r:.40}{hint}; the keys are {', '.join(known)}")
