"""Answers that lost their digits: in printing, in a spreadsheet, or in single precision."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np

from ...refalgs.flange import Flange
from ...refalgs.result import Element
from ..verdict import Diagnosis
from .evidence import Evidence

CODE = "too-few-digits"
SINGLE_PRECISION = Diagnosis(
    CODE, "The fit is only as good as single precision; read, compute and print in doubles."
)
_ROUNDED = Diagnosis(
    CODE,
    "The numbers were rounded to too few digits; write 15 or more. Excel saves a CSV file with "
    "only the digits that it shows, so hand in the .xlsx file or format the cells as text.",
)
# A coarser number, such as the 1 of (0, 0, 1), is a guess or exact, not a rounded result.
_COARSEST = 0.01
_SINGLE_ROUNDINGS = 32


def rounded_numbers(evidence: Evidence) -> Diagnosis | None:
    """Whether one unit in each number's last digit accounts for every deviation.

    Near the reference a deviation is convex in the numbers, so if they are rounded, the rises
    from changing them one at a time add up to at least the deviation.
    """
    answer, missed = evidence.submitted, evidence.missed
    allowed = dict.fromkeys(missed, 1.0)
    for name, values in _numbers(answer).items():
        for index, step in enumerate(_last_places(values)):
            if step < 1e-13:
                continue
            moved = [evidence.ratios(_nudged(answer, name, index, by)) for by in (step, -step)]
            for key, ratio in missed.items():
                allowed[key] += max(0.0, *(ratios[key] - ratio for ratios in moved))
    return _ROUNDED if all(missed[key] < allowed[key] for key in missed) else None


def single_precision_numbers(evidence: Evidence) -> Diagnosis | None:
    """Whether the numbers are 32-bit ones, and the element is as good as those can make it."""
    numbers = _numbers(evidence.submitted)
    numbers.pop("form", None)
    values = [value for group in numbers.values() for value in group]
    digits = [len(Decimal(repr(value)).normalize().as_tuple().digits) for value in values]
    # Any number of six digits survives single precision, so it shows nothing.
    if max(digits) < 7 or any(
        float(f"{float(np.float32(value)):.{count}g}") != value
        for value, count in zip(values, digits, strict=True)
    ):
        return None
    if isinstance(evidence.data, Flange):
        return SINGLE_PRECISION if evidence.is_roughly_right(evidence.submitted) else None
    size = max(float(np.abs(evidence.sample).max()), evidence.reference.radius or 0.0)
    noise = _SINGLE_ROUNDINGS * size * float(np.finfo(np.float32).eps)
    return SINGLE_PRECISION if evidence.displacement < noise else None


def _numbers(element: Element) -> dict[str, list[float]]:
    return {
        name: value if isinstance(value, list) else [value]
        for name, value in element.to_dict().items()
        if not isinstance(value, str)
    }


def _last_places(values: list[float]) -> Iterator[float]:
    """A unit in each number's last digit. A zero shows none, so it takes its neighbours'."""
    places = {
        value: min(_COARSEST, 10.0 ** int(Decimal(repr(value)).as_tuple().exponent))
        for value in values
        if value and abs(value) < 1e15
    }
    return (places.get(value, min(places.values(), default=_COARSEST)) for value in values)


def _nudged(element: Element, name: str, index: int, step: float) -> Element:
    value = getattr(element, name)
    if not isinstance(value, tuple):
        return replace(element, **{name: value + step})
    moved = tuple(part + step * (k == index) for k, part in enumerate(value))
    return replace(element, **{name: moved if any(moved) else value})
