"""What a user can say about a point file, and what reading one gives."""

from dataclasses import dataclass
from typing import Generic, TypeVar

P = TypeVar("P", covariant=True)


@dataclass(frozen=True)
class PointOptions:
    """Each of these settles something that a file may leave open.

    `columns` are the numbers (from 1) or headings of x, y and perhaps z; for a hole pattern, of
    x, y, z and the label. `skip` holds ranges of line numbers. `decimal` is "." or ",". `set_id`
    chooses a QIF point set, a sheet of a workbook, or an array of an .npz file.
    """

    columns: tuple[str, ...] = ()
    units: str | None = None
    decimal: str | None = None
    skip: tuple[range, ...] = ()
    set_id: str | None = None


DEFAULTS = PointOptions()


@dataclass(frozen=True)
class PointFile(Generic[P]):
    """Points in mm. `notes` tell the user what was converted, assumed or left out."""

    points: P
    notes: tuple[str, ...] = ()
