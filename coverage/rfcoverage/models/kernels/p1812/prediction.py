"""The whole method of Annex 1, step by step, each step for all receivers at once."""

import math
from dataclasses import dataclass

import numpy as np

from rfcoverage.arrays import FloatArray
from rfcoverage.models.kernels.bullington import Edges, find_edges
from rfcoverage.models.kernels.delta_bullington import SmoothPaths
from rfcoverage.models.kernels.p1812.blend import (
    Mechanisms,
    anomaly_weight,
    blend_db,
    exceeded_deviate,
)
from rfcoverage.models.kernels.p1812.ducting import (
    fixed_loss_db,
    sea_coupling_db,
    time_variability_db,
)
from rfcoverage.models.kernels.p1812.geometry import Geometry, path_geometry
from rfcoverage.models.kernels.p1812.zones import (
    EARTH_RADIUS_M,
    Climate,
    Zones,
    centre_latitude_deg,
    measure_zones,
    path_climate,
)
from rfcoverage.models.kernels.receivers import list_receivers
from rfcoverage.models.radials import Radials

ANOMALOUS_RADIUS_M = 3 * EARTH_RADIUS_M  # (7b)


@dataclass(frozen=True)
class Settings:
    """The parameters of the `p1812` model."""

    time_pct: float
    location_pct: float
    location_sigma_db: float
    n0: float
    delta_n: float
    vertical: bool
    tx_coast_km: float | None
    rx_coast_km: float | None

    @property
    def radius_m(self) -> float:
        return EARTH_RADIUS_M * 157 / (157 - self.delta_n)  # (6), (7a)


@dataclass(frozen=True)
class Prediction:
    """The loss at each receiver, with the intermediate values that led to it."""

    paths: SmoothPaths
    zones: Zones
    climate: Climate
    geometry: Geometry
    mechanisms: Mechanisms
    loss_db: FloatArray


def predict(radials: Radials, settings: Settings) -> Prediction:
    receivers = list_receivers(radials)
    paths = SmoothPaths.of(radials, receivers, settings.vertical)
    zones = measure_zones(
        receivers, np.ascontiguousarray(radials.zone, np.uint8), bool(radials.coast_known)
    )
    latitude = math.radians(radials.latitude_deg)
    northward = math.cos(latitude) * np.cos(np.radians(radials.bearing_deg, dtype=float))
    centre_deg = centre_latitude_deg(
        receivers.length_m, math.sin(latitude), receivers.per_receiver(northward)
    )
    climate = path_climate(zones, centre_deg)
    bare = find_edges(receivers, receivers.ground_m, settings.radius_m)
    geometry = path_geometry(receivers, bare, paths.surface, settings.radius_m)

    median_db, diffraction_db, anomaly = _diffraction(paths, bare, climate, settings)
    ducting_db = _ducting_db(paths, zones, climate, geometry, settings)
    mechanisms = Mechanisms(median_db, diffraction_db, ducting_db, anomaly)
    loss_db, sight_db = blend_db(
        receivers,
        geometry,
        mechanisms,
        paths.sea_fraction,
        climate.log_beta0,
        radials.frequency_mhz / 1000,
        settings.time_pct,
        settings.n0,
    )
    if settings.location_pct != 50:
        on_land = zones.rx_coast_m > 0
        loss_db -= on_land * (exceeded_deviate(settings.location_pct) * settings.location_sigma_db)
    np.maximum(loss_db, sight_db, out=loss_db)  # (69)
    return Prediction(paths, zones, climate, geometry, mechanisms, loss_db)


def _diffraction(
    paths: SmoothPaths, bare: Edges, climate: Climate, settings: Settings
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """L_d50, L_dp and F_i: section 4.3.5."""
    receivers, cover_m = paths.receivers, paths.radials.cover_m
    surface_m, edges = receivers.ground_m, bare
    if cover_m.any():
        surface_m = surface_m + cover_m  # (1)
        edges = find_edges(receivers, surface_m, settings.radius_m)
    median_db = paths.delta_bullington_db(edges, settings.radius_m)
    if settings.time_pct == 50:
        return median_db, median_db, np.zeros(len(median_db))
    edges = find_edges(receivers, surface_m, ANOMALOUS_RADIUS_M)
    anomalous_db = paths.delta_bullington_db(edges, ANOMALOUS_RADIUS_M)
    anomaly = anomaly_weight(climate.log_beta0, settings.time_pct)
    return median_db, median_db + anomaly * (anomalous_db - median_db), anomaly  # (41)


def _ducting_db(
    paths: SmoothPaths, zones: Zones, climate: Climate, geometry: Geometry, settings: Settings
) -> FloatArray:
    """L_ba, (46). It can be below the diffraction loss even at 50% of the time."""
    receivers, radius_km = paths.receivers, settings.radius_m / 1000
    frequency_ghz = paths.radials.frequency_mhz / 1000
    loss_db = fixed_loss_db(receivers.length_m, geometry, frequency_ghz, radius_km)
    loss_db += time_variability_db(
        receivers.length_m, geometry, paths.surface, climate, settings.time_pct, radius_km
    )
    if paths.sea_fraction.any():
        for given_km, coast_m, horizon_km, antenna_m in (
            (settings.tx_coast_km, zones.tx_coast_m, geometry.tx_horizon_km, receivers.tx_m),
            (settings.rx_coast_km, zones.rx_coast_m, geometry.rx_horizon_km, receivers.rx_m),
        ):
            if given_km is not None:
                coast_m = np.where(coast_m > 0, 1000 * given_km, 0.0)
            loss_db += sea_coupling_db(paths.sea_fraction, coast_m, horizon_km, antenna_m)
    return loss_db
