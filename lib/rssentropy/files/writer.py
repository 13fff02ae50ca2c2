"""Writing CSV that a spreadsheet shows as it is, and files that are whole or absent."""

import os
from pathlib import Path

import pandas as pd

from ..errors import InputError
from .cells import protect


def to_csv(frame: pd.DataFrame) -> str:
    """Format a frame without its index, with any text that looks like a formula kept as text."""

    def safe(cell: object) -> object:
        return protect(cell) if isinstance(cell, str) else cell

    shown = frame.apply(lambda column: column if column.dtype.kind in "iufb" else column.map(safe))
    header = [protect(str(name)) for name in frame]
    return str(shown.to_csv(index=False, header=header, lineterminator="\n"))


def write_whole(path: Path, text: str) -> None:
    """Write beside the file and then rename, so that an interruption leaves no half of it."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_text(text, encoding="utf-8", newline="")
        draft.replace(path)
    except OSError as error:
        raise InputError(
            f"Cannot write {str(path)!r}: {error.strerror}. Choose another place."
        ) from None
    finally:
        if draft.parent.is_dir():
            draft.unlink(missing_ok=True)
