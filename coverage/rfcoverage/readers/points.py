"""Places to predict at, from a CSV file or a data frame."""

import math
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from rfcoverage.arrays import FloatArray
from rfcoverage.errors import InputError
from rfcoverage.geo.geodesy import coordinate_problem
from rfcoverage.readers.frames import point_degrees
from rfcoverage.readers.table import find_columns, number, read_table

if TYPE_CHECKING:
    from pandas import DataFrame

_COORDINATES = {
    "lat": {"lat", "latitude", "latdeg", "latitudedeg"},
    "lon": {"lon", "lng", "long", "longitude", "londeg", "longitudedeg"},
}


def read_points(points: Any, warnings: list[str]) -> tuple["DataFrame", FloatArray, FloatArray]:
    """All the points' columns, with their longitudes and latitudes. A file's columns stay text."""
    import pandas as pd

    if isinstance(points, str | PathLike):
        table = read_table(Path(points), _COORDINATES, warnings)
        frame = pd.DataFrame(table.rows, columns=table.header, dtype=object)
        place, labels = str(points), table.numbers
    else:
        frame = points.copy() if isinstance(points, pd.DataFrame) else pd.DataFrame(points)
        place, labels = "points", list(frame.index)
    if frame.empty:
        raise InputError(f"{place}: has no points; add a row with lat and lon")
    if degrees := point_degrees(frame, place):
        return frame, *degrees
    columns = find_columns(list(frame.columns), _COORDINATES, place)
    given = {name: frame.iloc[:, index].tolist() for name, index in columns.items()}
    lon, lat = (np.array([_degrees(value) for value in given[name]]) for name in ("lon", "lat"))
    problems = []
    for row in np.flatnonzero(~((np.abs(lon) <= 180) & (np.abs(lat) <= 90))):
        text = coordinate_problem(lon[row], lat[row])
        for name, values in (("lon", lon), ("lat", lat)):
            if math.isnan(values[row]):
                text = f"{name} is {given[name][row]!r}; give it in decimal degrees, like -84.245"
        problems.append(f"{place}, row {labels[row]}: {text}")
    if problems:
        raise InputError.from_problems(problems)
    return frame, lon, lat


def _degrees(value: Any) -> float:
    parsed = number(str(value).removesuffix("\N{DEGREE SIGN}"))
    return math.nan if parsed is None else parsed
