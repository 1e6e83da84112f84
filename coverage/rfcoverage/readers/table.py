"""Delimited text tables, as spreadsheets save them and people type them."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from rfcoverage.errors import InputError
from rfcoverage.readers.text import read_text

MOST_MB = 200
_HEADER_WITHIN_ROWS = 50
_DELIMITERS = (",", ";", "\t", "|")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")

Columns = Mapping[str, Collection[str]]
"""The columns that a table needs, each with the `folded` headings that it may have."""


@dataclass(frozen=True)
class Table:
    """Rows of text under a header."""

    header: list[str]
    rows: list[list[str]]
    numbers: list[int]
    """Each row's number as a spreadsheet shows it."""


def folded(heading: object) -> str:
    """A heading without its case, spaces, punctuation or a note in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", str(heading).lower())


def number(text: str) -> float | None:
    """The number in a field, with a decimal point or comma; None if there is none."""
    plain = text.strip().replace("\N{MINUS SIGN}", "-").replace(",", ".")
    return float(plain) if _NUMBER.fullmatch(plain) else None


def find_columns(header: list[str], needed: Columns, place: str) -> dict[str, int]:
    """The position of each needed column."""
    positions = {}
    for name, headings in needed.items():
        found = [i for i, heading in enumerate(header) if folded(heading) in headings]
        if not found:
            raise InputError(f"{place}: no column is headed {name}; add or rename one")
        if len(found) > 1:
            rivals = " and ".join(repr(header[i]) for i in found)
            raise InputError(f"{place}: {rivals} could each be {name}; rename all but one")
        positions[name] = found[0]
    return positions


def read_table(path: Path, needed: Columns, warnings: list[str]) -> Table:
    """The table whose header has the needed columns. Titles and empty rows are passed over."""
    text = read_text(path, MOST_MB, warnings)
    try:
        delimiter, header_number = _find_header(path, text, needed)
        records = islice(_records(text, delimiter), header_number - 1, None)
        header = next(records)[1]
        body = [record for record in records if any(record[1])]
    except csv.Error as error:
        raise InputError(f"{path}: not a table ({error}); look for an unclosed quote") from None
    used = max((_used_width(row) for _, row in body), default=0)
    header = header[: max(used, _used_width(header))]
    if used > len(header):
        raise InputError.from_problems(
            [
                f"{path}, row {row_number}: has {_used_width(row)} fields but the header has "
                f"{len(header)}; put quotes around text that holds {delimiter!r}"
                for row_number, row in body
                if _used_width(row) > len(header)
            ]
        )
    rows = [row[: len(header)] + [""] * (len(header) - len(row)) for _, row in body]
    return Table(header, rows, [row_number for row_number, _ in body])


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    # The added blank line is the last record, unless an open quote swallows it.
    rows = csv.reader(io.StringIO(f"{text}\n\n"), delimiter=delimiter, skipinitialspace=True)
    for row_number, fields in enumerate(rows, start=1):
        yield row_number, [field.strip() for field in fields]
    if fields:
        raise csv.Error(f"a field that starts in row {row_number} never ends")


def _used_width(fields: list[str]) -> int:
    width = len(fields)
    while width and not fields[width - 1]:
        width -= 1
    return width


def _find_header(path: Path, text: str, needed: Columns) -> tuple[str, int]:
    start = text[: 2**16]
    for delimiter in _DELIMITERS:
        rows = csv.reader(io.StringIO(start), delimiter=delimiter, skipinitialspace=True)
        for index, fields in enumerate(islice(rows, _HEADER_WITHIN_ROWS)):
            headings = {folded(field) for field in fields}
            if all(headings.intersection(names) for names in needed.values()):
                return delimiter, index + 1
    raise InputError(
        f"{path}: found no header row with the columns {' and '.join(needed)}; add one, and "
        "separate the columns with commas, semicolons or tabs"
    )
