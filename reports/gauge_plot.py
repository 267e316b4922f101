"""Pins, holes and contacts of a hole pattern, seen along the gauge's z axis.

Gaps of micrometres are invisible on a flange to scale, so each hole's points are drawn at their
true angle about the pin and at a magnified distance from it.
"""

from itertools import product

import numpy as np

from ..refalgs.arrays import Array
from ..refalgs.elements.frames import cross, unit
from ..refalgs.flange import Flange
from ..refalgs.result import Element
from ..refalgs.solvers.blocks import map_blocks
from .axes import round_step
from .drawing import ACCENT, BAD, GREY, INK, TINT, Circles, Drawing, Label, Marker, Style
from .residuals import FARTHEST, MOST_POINTS, thinned

_PIN = Style(ACCENT, TINT, width=0.5)
_DATUM = Style(GREY, dashed=True)
_CONTACT = Marker("ring", BAD, 3.2)
_POINT = Marker("dot", INK, 0.7)
_GAP_SHARE = 0.4  # of the smallest pin's radius, at the widest gap
_MOST_CONTACTS = 4  # in one hole


def gauge_plot(
    flange: Flange, element: Element, tolerance: float, size: float = 250
) -> Drawing | None:
    """Points within `tolerance` of the largest overlap are contacts. None for an absurd pose."""
    origin, pins = np.array(element.position), flange.pins
    with np.errstate(all="ignore"):
        frame = _frame(flange, element)
        if not (np.isfinite(frame).all() and np.abs(origin).max() < FARTHEST):
            return None
    most = max(MOST_POINTS // len(pins), 8)
    holes = [
        _sample(hole, origin, frame, pin, most)
        for hole, pin in zip(flange.holes, pins, strict=True)
    ]
    gaps = [np.abs(offsets) - pin[2] for offsets, pin in zip(holes, pins, strict=True)]
    narrowest = min(float(gap.min()) for gap in gaps)
    gain = _magnification(pins[:, 2].min(), max(float(np.abs(gap).max()) for gap in gaps))
    centres = pins[:, 0] + 1j * pins[:, 1]
    spots = [
        centre + np.exp(1j * np.angle(offsets)) * (radius + gain * gap)
        for centre, radius, offsets, gap in zip(centres, pins[:, 2], holes, gaps, strict=True)
    ]
    touching = [
        hole[np.argsort(gap)[: min(np.count_nonzero(gap <= narrowest + tolerance), _MOST_CONTACTS)]]
        for hole, gap in zip(spots, gaps, strict=True)
    ]
    datum = flange.cylinder[thinned(len(flange.cylinder), MOST_POINTS)]
    datum_radius = float(np.abs(_projected(datum, origin, frame)).max())
    drawing = Drawing(
        "The gauge's pins, the points of the holes, and the contacts", size, size - 10
    )
    _draw(drawing, pins, datum_radius, np.concatenate(spots), np.concatenate(touching))
    gaps_note = f"gaps × {gain:,.0f}" if gain > 1 else "to scale"
    fits = "fits" if narrowest >= 0 else "does not fit"
    drawing.add(Label((0, drawing.height - 2), f"{fits} · {gaps_note}", colour=INK))
    drawing.legend(
        (size, drawing.height - 2), [(_PIN, "pin"), (_POINT, "hole"), (_CONTACT, "contact")]
    )
    return drawing


def _frame(flange: Flange, element: Element) -> Array:
    """The gauge's x and y axes. Scoring ignores the senses stated, so the best ones are taken."""
    z, x = (np.array(axis) for axis in (element.direction, element.x_direction))
    z = unit(z / np.abs(z).max())
    y = unit(cross(z, x / np.abs(x).max()))
    frames = [np.array([a * cross(y, z), b * y]) for a, b in product((1, -1), repeat=2)]
    samples = [hole[thinned(len(hole), MOST_POINTS)] for hole in flange.holes]

    def overlap(frame: Array) -> tuple[float, float]:
        origin = np.array(element.position)
        reaches = [
            (np.abs(_projected(hole, origin, frame) - complex(*pin[:2])), pin[2])
            for hole, pin in zip(samples, flange.pins, strict=True)
        ]
        # A pin buried in solid metal is far from every point, but is in no hole.
        misplaced = max(float(reach.max() / radius) for reach, radius in reaches)
        return np.round(misplaced), max(float(radius - reach.min()) for reach, radius in reaches)

    return min(frames, key=overlap) if np.isfinite(frames).all() else frames[0]


def _projected(points: Array, origin: Array, frame: Array) -> np.ndarray:
    """In the gauge's plane, as complex numbers."""
    x, y = frame @ (points - origin).T
    return x + 1j * y


def _sample(hole: Array, origin: Array, frame: Array, pin: Array, most: int) -> np.ndarray:
    """Offsets from the pin's axis of some of a hole's points, the nearest among them."""
    centre = complex(*pin[:2])
    parts = map_blocks(lambda part, _: np.abs(_projected(part, origin, frame) - centre), hole, 1)
    reach = np.concatenate(parts)
    nearest = np.argpartition(reach, min(_MOST_CONTACTS, len(hole) - 1))[:_MOST_CONTACTS]
    return _projected(hole[np.union1d(thinned(len(hole), most), nearest)], origin, frame) - centre


def _magnification(radius: float, widest_gap: float) -> float:
    room = _GAP_SHARE * radius / max(widest_gap, 1e-6 * radius)
    return max(float(round_step(room, 2.5)), 1.0)


def _draw(
    drawing: Drawing, pins: Array, datum: float, spots: np.ndarray, contacts: np.ndarray
) -> None:
    centres = pins[:, 0] + 1j * pins[:, 1]
    edges = np.concatenate([spots, *(centres + 1j**k * pins[:, 2] for k in range(4))])
    reach = max(np.abs(edges.real).max(), np.abs(edges.imag).max(), datum)
    middle = complex(drawing.width / 2, (drawing.height - 12) / 2)
    scale = (middle.imag - 5) / reach

    def placed(values: np.ndarray) -> list[tuple[float, float]]:
        return [(value.real, value.imag) for value in middle + scale * values.conjugate()]

    x, y = middle.real, middle.imag
    drawing.add(Circles(((x, y),), scale * datum, _DATUM))
    drawing.line(Style(GREY), (x, y - 9), (x, y), (x + 9, y))
    drawing.add(Label((x + 11, y + 2), "x"), Label((x, y - 12), "y", "middle"))
    drawing.add(Label((x, y + scale * datum - 3), "B", "middle"))
    for index, (centre, radius) in enumerate(
        zip(placed(centres), scale * pins[:, 2], strict=True), 1
    ):
        drawing.add(Circles((centre,), radius, _PIN))
        if radius > 5:
            drawing.add(Label((centre[0], centre[1] + 2.3), str(index), "middle", ACCENT))
    drawing.mark(_POINT, placed(spots))
    drawing.mark(_CONTACT, placed(contacts))
