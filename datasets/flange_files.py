"""The points of a hole pattern, labelled by feature."""

from pathlib import Path

import numpy as np

from ..refalgs.flange import Flange
from . import npy
from .point_files import format_rows
from .point_options import DEFAULTS, PointFile, PointOptions


def read_flange(
    path: Path | str, gauge_path: Path | str | None = None, options: PointOptions = DEFAULTS
) -> PointFile[Flange]:
    if Path(path).suffix == ".npz":
        *features, pins = npy.read_arrays(Path(path)).values()
    else:
        points, labels = np.loadtxt(path, usecols=(0, 1, 2)), np.loadtxt(path, str, usecols=3)
        features = [points[labels == label] for label in dict.fromkeys(labels)]
        pins = np.loadtxt(str(gauge_path), delimiter=",", skiprows=1, ndmin=2)
    return PointFile(Flange(features[0], features[1], tuple(features[2:]), pins))


def write_flange(path: Path, flange: Flange) -> None:
    """Write .npz, which holds the pins too, or labelled text, by the name's extension."""
    labels = ["plane", "cylinder", *(f"hole{k}" for k in range(1, len(flange.holes) + 1))]
    features = dict(zip(labels, flange.features, strict=True))
    if path.suffix == ".npz":
        npy.write_arrays(path, {**features, "pins": flange.pins})
    else:
        path.write_bytes(b"".join(format_rows(p, f" {label}\n") for label, p in features.items()))
