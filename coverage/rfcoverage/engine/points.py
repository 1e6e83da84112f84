"""Exact values at points: float64 and true geodesics, with no grid."""

from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from rfcoverage.arrays import FloatArray
from rfcoverage.engine.reception import Reception
from rfcoverage.errors import count, warn
from rfcoverage.geo.geodesy import bearing_and_distance, earth_centred
from rfcoverage.project.project import Project, as_project
from rfcoverage.readers.points import read_points

if TYPE_CHECKING:
    from pandas import DataFrame


def predict(project: Project | str | PathLike[str], points: Any) -> "DataFrame":
    """The strongest cell's signal at each point.

    `points` is the path of a CSV file, a GeoDataFrame, or anything that makes a DataFrame with
    columns lat and lon. The result has its rows and columns, and then `rx_power_dbm`,
    `path_loss_db`, `best_server` (the cell's id) and `extrapolated`. These are missing at a point
    outside every cell's radius.
    """
    project = as_project(project)
    warnings = list(project.warnings)
    frame, lon, lat = read_points(points, warnings)
    reception = receive(project, lon, lat)
    added = {
        "rx_power_dbm": (reception.rx_power_dbm, "float64"),
        "path_loss_db": (reception.path_loss_db, "float64"),
        "best_server": (np.array([c.id for c in project.cells], object)[reception.cell], object),
        "extrapolated": (reception.flags, "Int64"),
    }
    for name, (values, dtype) in added.items():
        if name in frame.columns:
            kept = f"input_{name}"
            while kept in frame.columns:
                kept = f"input_{kept}"
            frame = frame.rename(columns={name: kept})
            warnings.append(f"the points have a column {name} already; it is kept as {kept}")
        frame[name] = np.where(reception.reached, values.astype(object), np.array(None))
        frame[name] = frame[name].astype(dtype)
    if missed := int((~reception.reached).sum()):
        swapped = "; are lat and lon swapped?" if missed == len(frame) else ""
        warnings.append(
            f"no cell's radius reaches {missed:,} of {count(len(frame), 'point')}{swapped}"
        )
    warn(warnings)
    return frame


def receive(project: Project, lon: FloatArray, lat: FloatArray) -> Reception:
    """What the project's receiver gets at these places."""
    receiver = project.receiver
    level_dbm, loss_db = np.full(len(lon), -np.inf), np.zeros(len(lon))
    server, flags = np.full(len(lon), -1), np.zeros(len(lon), np.uint8)
    places = earth_centred(lon, lat)
    mast = None
    for index, cell in enumerate(project.cells):
        if mast != (mast := (cell.lon, cell.lat, cell.radius_km * 1000)):
            near, bearing_deg, distance_m = _within(*mast, places, lon, lat)
        if not len(near):
            continue
        path = cell.path(distance_m / 1000, receiver.height_m)
        loss = cell.model.loss_db(path)
        elevation_deg = np.degrees(np.arctan2(cell.height_m - receiver.height_m, distance_m))
        attenuation = cell.antenna.attenuation_db(bearing_deg, elevation_deg)
        level = cell.eirp_dbm - attenuation - loss + receiver.gain_dbi
        better = level > level_dbm[near]
        won = near[better]
        level_dbm[won], loss_db[won], server[won] = level[better], loss[better], index
        flags[won] = cell.model.valid(path).flags(path)[better]
    return Reception(server >= 0, server, level_dbm, loss_db, flags)


def _within(
    mast_lon: float,
    mast_lat: float,
    radius_m: float,
    places: FloatArray,
    lon: FloatArray,
    lat: FloatArray,
) -> tuple[Any, FloatArray, FloatArray]:
    """The indices, bearings and distances of the points within a radius."""
    # A chord is shorter than its geodesic and far quicker to find.
    near = np.flatnonzero(
        np.linalg.norm(places - earth_centred(mast_lon, mast_lat), axis=1) <= radius_m
    )
    bearing_deg, distance_m = bearing_and_distance(mast_lon, mast_lat, lon[near], lat[near])
    reached = distance_m <= radius_m
    return near[reached], bearing_deg[reached], distance_m[reached]
