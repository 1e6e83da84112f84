"""pandas and GeoPandas frames that users pass from Python."""

from typing import Any


def is_frame(value: Any) -> bool:
    """Whether this is a data frame, found out without importing pandas."""
    return hasattr(value, "columns") and hasattr(value, "iloc")
