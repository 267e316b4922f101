"""A pin gauge: the x, y and radius of each pin."""

from ..refalgs.arrays import Array
from .point_files import format_rows


def format_gauge(pins: Array) -> bytes:
    return b"x,y,radius\n" + format_rows(pins).replace(b" ", b",")
