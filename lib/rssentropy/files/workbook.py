"""Rows of cells from an xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from .. import limits
from ..errors import InputError, unknown


def read_workbook(
    data: bytes, sheet: str | None, notes: list[str]
) -> Iterator[tuple[int, list[str]]]:
    """Yield the rows of a sheet, each with its number. By default, of the first with any cells."""
    import openpyxl  # slow to import, and only workbooks need it

    try:
        _check_size(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        names = [page.title for page in book.worksheets]
        if sheet is None:
            sheet = next((n for n in names if any(any(row) for _, row in _rows(book[n]))), names[0])
            if len(names) > 1:
                listed = ", ".join(map(repr, names))
                notes.append(f"Read sheet {sheet!r}, of {listed}. Name a sheet to read another.")
        chosen = [name for name in names if name.strip().casefold() == sheet.strip().casefold()]
        if not chosen:
            raise unknown("sheet", sheet, names)
        yield from _rows(book[chosen[0]])
    except InputError:
        raise
    except Exception as error:  # a damaged archive or its XML can fail in almost any way
        raise InputError(
            f"This is not a readable xlsx workbook ({type(error).__name__}). "
            "Open it in a spreadsheet program and save it as xlsx or CSV."
        ) from None


def _check_size(data: bytes) -> None:
    """Refuse an archive that unpacks to far more than a table. zipfile enforces these sizes."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
    allowed = min(limits.FILE_BYTES, max(20_000_000, 100 * len(data)))
    if size > allowed:
        raise InputError(
            f"The workbook unpacks to {size / 1e6:,.0f} MB, over the limit of {allowed / 1e6:,.0f} "
            "MB for a file of its size. Save the sheet as CSV."
        )


def _rows(page: Any) -> Iterator[tuple[int, list[str]]]:
    page.reset_dimensions()  # the declared size is often wrong, in either direction
    cells = 0
    for number, row in enumerate(page.iter_rows(values_only=True), start=1):
        cells += len(row)
        if number > 2**20 or cells > limits.CELLS:
            raise InputError("The sheet spans too many rows or cells. Copy the table to a new one.")
        yield number, [_text(value) for value in row]


def _text(value: object) -> str:
    if isinstance(value, float):
        # The exponent marks a true number, which no choice of decimal mark can change.
        text = repr(value)
        return text if "e" in text or not text[-1].isdigit() else f"{text}e0"
    return "" if value is None else str(value)
