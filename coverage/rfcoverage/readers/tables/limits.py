"""How large a table may be."""

from rfcoverage.errors import InputError

MOST_MB = 200
"""Of a file, and of what a gzip or zip file unpacks to."""
MOST_WORKBOOK_MB = 500
"""Unpacked: a workbook's XML takes several times the room of the same table as text."""
MOST_ROWS = 2_000_000
MOST_COLUMNS = 2_000
MOST_FIELDS = 30_000_000


def check_size(name: str, rows: int = 0, columns: int = 0, fields: int = 0) -> None:
    """Refuse a table that is past a limit, before its memory is taken."""
    for size, most, noun in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (max(fields, rows * columns), MOST_FIELDS, "fields"),
    ):
        if size > most:
            raise InputError(
                f"{name}: is over the limit of {most:,} {noun}; split it, or delete what is not "
                "needed"
            )
