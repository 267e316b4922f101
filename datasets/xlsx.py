"""Excel workbooks, as rows of text."""

import io
import re
import zipfile
from collections.abc import Iterator

from ..refalgs.errors import InputError
from .archives import open_archive, read_member

OLD_SIGNATURE = b"\xd0\xcf\x11\xe0"
_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)""")
_STATED_SIZE = re.compile(rb"""uniqueCount\s*=\s*["'](\d{9,})""")
_CELLS_PER_BYTE = 1 / 16


def read_sheets(data: bytes, name: object, limit: int) -> dict[str, list[list[str]]]:
    """The sheets that hold anything, by title. The workbook may unpack to `limit` bytes."""
    from python_calamine import CalamineWorkbook

    if data.startswith(OLD_SIGNATURE):
        raise InputError(f"{name} is an old or encrypted workbook; save it as .xlsx or CSV")
    checked = _checked_copy(data, name, limit)
    try:
        with CalamineWorkbook.from_filelike(checked) as book:
            cells = {
                title: book.get_sheet_by_name(title).to_python(skip_empty_area=False)
                for title in book.sheet_names
            }
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in the Rust library is no Exception
        raise InputError(f"{name} cannot be read as a workbook: {error!s:.200}") from None
    return {title: [list(map(_text, row)) for row in rows] for title, rows in cells.items() if rows}


def _checked_copy(data: bytes, name: object, limit: int) -> io.BytesIO:
    """Only checked parts reach the library, which would also read an error cell as empty."""
    copy = io.BytesIO()
    with open_archive(data, name, limit) as archive, zipfile.ZipFile(copy, "w") as parts:
        members = {member.filename: member for member in archive.infolist()}
        if "xl/workbook.xml" not in map(str.lower, members):
            raise InputError(
                f"{name} is an archive, but not an .xlsx workbook; unpack it, or save as CSV"
            )
        for title, member in members.items():
            if title.lower().endswith((".xml", ".rels")) and title.lower() != "content.xml":
                part = read_member(archive, member)
                _check_part(part, name, limit)
                parts.writestr(title, part.replace(b' t="e"', b' t="str"'))
    copy.seek(0)
    return copy


def _check_part(part: bytes, name: object, limit: int) -> None:
    """A sheet is held as a full rectangle, so one far-off cell could use up all memory."""
    if b"<!DOCTYPE" in part or b"<!ENTITY" in part:
        raise InputError(f"{name}: XML with a DTD or an entity is refused")
    rows = columns = 0
    for letters, digits in _references(part):
        rows, columns = max(rows, digits), max(columns, letters)
    if rows * columns > limit * _CELLS_PER_BYTE or _STATED_SIZE.search(part):
        raise InputError(f"{name}: a sheet spans too many cells; delete what lies beyond the table")


def _references(part: bytes) -> Iterator[tuple[int, int]]:
    found = _CELL.findall(part)
    for letters in {letters for letters, _ in found}:
        yield sum((byte % 32) * 26**k for k, byte in enumerate(reversed(letters[:8]))), 0
    for digits in {digits for _, digits in found}:
        yield 1, int(digits.lstrip(b"0")[:12] or 0)


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell).strip()
    return repr(cell).removesuffix(".0")
