"""Points in any format: the front door."""

from pathlib import Path

import numpy as np

from ..refalgs.arrays import Array
from . import npy
from .numerals import format_number
from .point_options import DEFAULTS, PointFile, PointOptions


def read_points(path: Path | str, options: PointOptions = DEFAULTS) -> PointFile[Array]:
    path = Path(path)
    if path.suffix == ".npy":
        return PointFile(npy.read_array(path))
    return PointFile(np.loadtxt(path, skiprows=int(path.suffix == ".ds"), ndmin=2))


def write_points(path: Path, points: Array) -> None:
    """Write .npy or text, by the name's extension."""
    with path.open("wb") as file:
        if path.suffix == ".npy":
            npy.write_array(file, points)
        else:
            file.write(format_rows(points))


def format_rows(points: Array, ending: str = "\n") -> bytes:
    return "".join(" ".join(map(format_number, row)) + ending for row in points.tolist()).encode()
