"""Exact values at points: float64 and true geodesics, with no grid."""

from collections.abc import Iterable, Iterator
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rfcoverage.arrays import Array, FloatArray
from rfcoverage.engine.budget import Budget, assumptions, share_within
from rfcoverage.engine.landcover import Covered, cover_at
from rfcoverage.engine.layers import choose_layers
from rfcoverage.engine.reception import Reception
from rfcoverage.errors import count, warn
from rfcoverage.geo.geodesy import bearing_and_distance, earth_centred
from rfcoverage.models.clutter import CLUTTER_CLASSES, SITE_CLASS
from rfcoverage.project.project import Project, as_project
from rfcoverage.readers.points import read_points

if TYPE_CHECKING:
    from pandas import DataFrame


def predict(
    project: Project | str | PathLike[str],
    points: Any,
    *,
    layers: str | Iterable[str] | None = None,
) -> "DataFrame":
    """The strongest cell's signal at each point.

    `points` is the path of a CSV file, a GeoDataFrame, or anything that makes a DataFrame with
    columns lat and lon. The result has its rows and columns, and then one for each layer: by
    default `rx_power_dbm`, `path_loss_db`, `best_server` (the cell's id), `sinr_db` and
    `extrapolated`. These are missing at a point outside every cell's radius.
    """
    project, chosen = as_project(project), choose_layers(layers)
    warnings = [*project.warnings, *assumptions(project, [layer.name for layer in chosen])]
    frame, lon, lat = read_points(points, warnings)
    cover = cover_at(project.landcover, project.grid, lon, lat)
    reception = receive(project, lon, lat, cover)
    names = {"best_server": [cell.id for cell in project.cells], "clutter": CLUTTER_CLASSES}
    for layer in chosen:
        if layer.column in frame.columns:
            kept = f"input_{layer.column}"
            while kept in frame.columns:
                kept = f"input_{kept}"
            frame = frame.rename(columns={layer.column: kept})
            warnings.append(
                f"the points have a column {layer.column} already; it is kept as {kept}"
            )
        values, dtype = layer.compute(reception), "float64" if layer.dtype == "float32" else "Int64"
        if layer.name in names:
            values, dtype = np.array(names[layer.name], object)[values - 1], "object"
        frame[layer.column] = np.where(reception.reached, values.astype(object), np.array(None))
        frame[layer.column] = frame[layer.column].astype(dtype)
    warn([*warnings, *_gaps(project, reception, cover)])
    return frame


def _gaps(project: Project, reception: Reception, cover: Covered) -> Iterator[str]:
    points = count(len(reception.reached), "point")
    if missed := int((~reception.reached).sum()):
        swapped = "" if reception.reached.any() else "; are lat and lon swapped?"
        yield f"no cell's radius reaches {missed:,} of {points}{swapped}"
    if project.landcover and cover.unknown_codes:
        yield project.landcover.unknown_codes_warning(cover.unknown_codes)
    if project.landcover and (bare := (reception.reached & (cover.clutter == SITE_CLASS)).sum()):
        yield f"the land cover says nothing at {bare:,} of {points}; the site's class holds there"


class _Signal(NamedTuple):
    """One cell's signal at some of the points, which share a clutter class."""

    cell: int
    points: Array
    clutter: int
    level_dbm: FloatArray
    loss_db: FloatArray
    sigma_db: float
    flags: Array


def receive(project: Project, lon: FloatArray, lat: FloatArray, cover: Covered) -> Reception:
    """What the project's receiver gets at these places."""
    budget = Budget.of(project)
    server, servers, clutter, flags = (np.zeros(len(lon), int) for _ in range(4))
    level_dbm = np.full(len(lon), -1e4)
    loss_db, sigma_db, interference_mw = np.zeros((3, len(lon)))
    reached = np.zeros(len(lon), bool)
    for signal in _signals(project, budget, lon, lat, cover):
        better = signal.level_dbm > level_dbm[signal.points]
        won = signal.points[better]
        reached[won], server[won], clutter[won] = True, signal.cell, signal.clutter
        level_dbm[won], loss_db[won] = signal.level_dbm[better], signal.loss_db[better]
        sigma_db[won], flags[won] = signal.sigma_db, signal.flags[better]
        needed_dbm = project.receiver.threshold_dbm + budget.margin_sigmas * signal.sigma_db
        servers[signal.points] += signal.level_dbm >= needed_dbm
    # A second pass, as keeping every cell's signal would take memory for cells times points.
    for signal in _signals(project, budget, lon, lat, cover):
        serving = server[signal.points]
        share = share_within(*budget.band_mhz[signal.cell], *budget.band_mhz[serving].T)
        power_mw = budget.interference_scale[signal.cell] * 10 ** (signal.level_dbm / 10)
        interference_mw[signal.points] += power_mw * share * (serving != signal.cell)
    signal_fields = level_dbm, loss_db, sigma_db, flags, interference_mw, servers
    return Reception(project, budget, reached, server, clutter, *signal_fields)


def _signals(
    project: Project, budget: Budget, lon: FloatArray, lat: FloatArray, cover: Covered
) -> Iterator[_Signal]:
    rx_height_m = project.receiver.height_m
    places = earth_centred(lon, lat)
    mast = None
    for index, cell in enumerate(project.cells):
        if mast != (mast := (cell.lon, cell.lat, cell.radius_km * 1000)):
            near, bearing_deg, distance_m = _within(*mast, places, lon, lat)
        elevation_deg = np.degrees(np.arctan2(cell.height_m - rx_height_m, distance_m))
        radiated_dbm = budget.peak_dbm[index] - cell.antenna.attenuation_db(
            bearing_deg, elevation_deg
        )
        for place in np.unique(cover.clutter[near]):
            alike = cover.clutter[near] == place
            clutter = cell.clutter if place == SITE_CLASS else CLUTTER_CLASSES[place]
            path = cell.path(distance_m[alike] / 1000, rx_height_m, clutter)
            loss_db = cell.model.loss_db(path) + cover.extra_loss_db[near[alike]]
            yield _Signal(
                index,
                near[alike],
                CLUTTER_CLASSES.index(clutter),
                radiated_dbm[alike] - loss_db,
                loss_db,
                cell.model.shadowing_db(cell.path(cell.radius_km, rx_height_m, clutter)),
                cell.model.valid(path).flags(path),
            )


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
