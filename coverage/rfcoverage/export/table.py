"""Tables as CSV files that are safe to open in a spreadsheet."""

import csv
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from rfcoverage.export.folder import unwritable
from rfcoverage.readers.table import number


def write_csv(file: TextIO, rows: Iterable[Iterable[Any]]) -> None:
    """Write rows of text and numbers. Floats get three decimals, and None an empty field."""
    csv.writer(file, lineterminator="\n").writerows(map(_field, row) for row in rows)


def save_csv(path: Path, rows: Iterable[Iterable[Any]]) -> None:
    """Like `write_csv`, to a file that is replaced whole or not at all."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        write_csv(file, rows)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` if all goes well."""
    try:
        if path.is_char_device() or path.is_fifo():
            yield path
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{os.getpid()}-{target.name}")
        try:
            yield draft
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from error


def _field(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.3f}"
    text = str(value)
    is_formula = text.startswith(("=", "+", "-", "@", "\t", "\r")) and number(text) is None
    return f"'{text}" if is_formula and text != "-" else text
