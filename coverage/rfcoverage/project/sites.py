"""From a config's sites and defaults to cells."""

import math
from collections import defaultdict
from typing import Any

from rfcoverage.errors import InputError, some
from rfcoverage.geo.geodesy import coordinate_problem
from rfcoverage.project.antennas import Antennas, pattern_notes, shape_notes
from rfcoverage.project.cell import Cell
from rfcoverage.project.model_choice import ModelChooser
from rfcoverage.project.schema import FORMS, Config, other_forms
from rfcoverage.project.source import Source, unnamed_site

DIPOLE_GAIN_DBI = 2.15
_REQUIRED = ("lat", "lon", "height_m", "frequency_mhz")
_BUILT_IN = {
    "name": None,
    "bandwidth_mhz": None,
    "resource_blocks": None,
    "subcarrier_khz": 15.0,
    "load_pct": 100.0,
    "sensitivity_dbm": None,
    "radius_km": 20.0,
    "clutter": "urban",
    "azimuth_deg": None,
    "beamwidth_deg": 65.0,
    "vertical_beamwidth_deg": None,
    "tilt_deg": 0.0,
    "mechanical_tilt_deg": 0.0,
    "front_to_back_db": 30.0,
    "losses_db": 0.0,
    "antenna": None,
    "antenna_mirror": False,
}
# Defaults that are meant for the sites that have an azimuth.
_SECTOR_KEYS = ("beamwidth_deg", "mechanical_tilt_deg")


def build_cells(config: Config, source: Source) -> tuple[Cell, ...]:
    """The cells, in the config's order. The problems of all sites are raised together.

    A height above sea level is not yet one above ground: see `standing`.
    """
    builder = _Builder(config, source)
    problems = []
    for index, site in enumerate(config.sites):
        try:
            builder.add(index, site.given())
        except InputError as error:
            problems += str(error).splitlines()
    if problems:
        raise InputError.from_problems(problems)
    source.warnings += builder.warnings()
    return tuple(builder.cells.values())


class _Builder:
    def __init__(self, config: Config, source: Source) -> None:
        self.source, self.has_terrain = source, config.terrain is not None
        self.defaults = config.defaults.given()
        self.models = ModelChooser(config, source)
        self.antennas = Antennas(source)
        self.cells: dict[str, Cell] = {}
        self.sites: dict[str, int] = {}
        self.notes: dict[str, list[str]] = defaultdict(list)
        self.defaults_used: set[str] = set()

    def add(self, index: int, own: dict[str, Any]) -> None:
        keys = self._with_defaults(own)
        site = keys.setdefault("id", unnamed_site(index))
        self._check(index, keys)
        for note in _settings_without_effect(keys, own):
            self.notes[note].append(site)
        azimuths = keys["azimuth_deg"]
        if isinstance(azimuths, tuple):
            for sector in range(len(azimuths)):
                chosen = {k: v[sector] if isinstance(v, tuple) else v for k, v in keys.items()}
                self._add_cell(index, f"{site}/{sector + 1}", chosen)
        else:
            self._add_cell(index, site, keys)

    def warnings(self) -> list[str]:
        found = [f"{note} ({some(sites)})" for note, sites in self.notes.items()]
        for location, key in self.source.overridden.items():
            if location[0] == "defaults" and self.defaults_used.isdisjoint(location[1:2]):
                found.append(f"--set {key} changes nothing: no site takes it from [defaults]")
        return found + self.models.warnings()

    def _with_defaults(self, own: dict[str, Any]) -> dict[str, Any]:
        passed_over = {*own, *(other for key in own for other in other_forms(key))}
        if own.get("azimuth_deg", self.defaults.get("azimuth_deg")) is None:
            passed_over.update(_SECTOR_KEYS)
        inherited = {key: value for key, value in self.defaults.items() if key not in passed_over}
        self.defaults_used.update(inherited)
        # A pattern file's gain replaces that of [defaults], unless the file is theirs too.
        with_file = own if "antenna" in own else inherited | own
        explicit = {"own_gain_dbi": with_file["gain_dbi"]} if "gain_dbi" in with_file else {}
        return {**_BUILT_IN, **inherited, **own, **explicit}

    def _check(self, index: int, keys: dict[str, Any]) -> None:
        problems = {
            key: f"{key} is missing; add it to the site, or to [defaults]"
            for key in _REQUIRED
            if keys.keys().isdisjoint([key, *other_forms(key)])
        }
        if keys.keys().isdisjoint(FORMS["power"]):
            problems["eirp_dbm"] = "the power is missing; add eirp_dbm, erp_w, power_dbm or power_w"
        if "height_amsl_m" in keys and not self.has_terrain:
            problems["height_amsl_m"] = (
                "height_amsl_m needs the ground's height; set [terrain] dem, or give height_m"
            )
        if text := coordinate_problem(keys.get("lon", 0), keys.get("lat", 0)):
            problems["lat" if text.startswith("lat") else "lon"] = text
        first = self.sites.setdefault(keys["id"], index)
        if first != index:
            problems["id"] = f"duplicate id: site number {first + 1} has it too; rename one"
        azimuths = keys["azimuth_deg"]
        sectors = len(azimuths) if isinstance(azimuths, tuple) else 0
        for key, value in keys.items():
            if key != "own_gain_dbi" and isinstance(value, tuple) and len(value) != sectors:
                problems[key] = (
                    f"{key} lists {len(value)} values and azimuth_deg {sectors or 'none'}; "
                    "give one value, or one for each azimuth"
                )
        if azimuths is None and keys["mechanical_tilt_deg"]:
            problems["mechanical_tilt_deg"] = (
                "mechanical_tilt_deg needs a direction to lean in; add azimuth_deg, "
                "or use tilt_deg to tilt all round"
            )
        if problems:
            raise InputError.from_problems(
                [self.source.describe(("sites", index, k), text) for k, text in problems.items()]
            )

    def _add_cell(self, index: int, cell_id: str, keys: dict[str, Any]) -> None:
        if cell_id in self.cells:
            raise self.source.error(
                ("sites", index, "id"),
                f"duplicate id: site {self.cells[cell_id].site!r} has a cell {cell_id!r} too; "
                "rename one",
            )
        try:
            antenna = self.antennas.build(keys)
        except InputError as error:
            raise self.source.error(("sites", index, "antenna"), f"antenna: {error}") from None
        if antenna.pattern and antenna.pattern.gain_dbi is not None:
            keys = keys | {"gain_dbi": keys.get("own_gain_dbi", antenna.pattern.gain_dbi)}
        notes = pattern_notes(antenna, keys)
        if keys.keys().isdisjoint(["gain_dbi", "eirp_dbm", "erp_w"]):
            notes.append("the transmitter's power is given with no gain_dbi, so 0 dBi is taken")
        for note in notes:
            self.notes[note].append(keys["id"])
        cell = self.cells[cell_id] = Cell(
            id=cell_id,
            site=keys["id"],
            name=keys["name"],
            lat=keys["lat"],
            lon=keys["lon"],
            height_m=keys.get("height_m", math.nan),
            height_amsl_m=keys.get("height_amsl_m"),
            ground_m=None,
            frequency_mhz=keys["frequency_mhz"],
            bandwidth_mhz=keys["bandwidth_mhz"],
            resource_blocks=keys["resource_blocks"],
            subcarrier_khz=keys["subcarrier_khz"],
            load_pct=keys["load_pct"],
            eirp_dbm=_eirp_dbm(keys),
            net_gain_db=keys["gain_dbi"] - keys["losses_db"] if "gain_dbi" in keys else None,
            sensitivity_dbm=keys["sensitivity_dbm"],
            radius_km=keys["radius_km"],
            clutter=keys["clutter"],
            antenna=antenna,
            model=self.models.choose(index, keys["frequency_mhz"], keys["clutter"]),
        )
        if cell.bandwidth_mhz and (cell.occupied_mhz or 0) > cell.bandwidth_mhz:
            raise self.source.error(
                ("sites", index, "resource_blocks"),
                f"{cell.resource_blocks} resource_blocks fill {cell.occupied_mhz:g} MHz, more than "
                f"bandwidth_mhz = {cell.bandwidth_mhz:g}; correct one, or subcarrier_khz",
            )
        if 0 < cell.load_pct <= 1:
            self.notes["load_pct is 1% or less; write 50 for half load"].append(cell.site)


def _dbm(watts: float) -> float:
    return 10 * math.log10(watts) + 30


def _eirp_dbm(keys: dict[str, Any]) -> float:
    if "eirp_dbm" in keys:
        return keys["eirp_dbm"]
    if "erp_w" in keys:
        return _dbm(keys["erp_w"]) + DIPOLE_GAIN_DBI
    power_dbm = keys["power_dbm"] if "power_dbm" in keys else _dbm(keys["power_w"])
    return power_dbm + keys.get("gain_dbi", 0.0) - keys["losses_db"]


def _settings_without_effect(keys: dict[str, Any], own: dict[str, Any]) -> list[str]:
    notes = []
    radiated = "eirp_dbm" in keys or "erp_w" in keys
    if radiated and ("gain_dbi" in own or "losses_db" in own):
        notes.append(
            "gain_dbi and losses_db are not added to eirp_dbm or erp_w; only the uplink uses them"
        )
    if keys["resource_blocks"] is None and "subcarrier_khz" in own:
        notes.append("subcarrier_khz has no effect without resource_blocks")
    if keys["antenna"]:
        return notes + shape_notes(own)
    if keys["azimuth_deg"] is None and "beamwidth_deg" in own:
        notes.append("beamwidth_deg has no effect without azimuth_deg: the site radiates all round")
    cleared = "vertical_beamwidth_deg" in own and "tilt_deg" not in own
    tilted = keys["tilt_deg"] or keys["mechanical_tilt_deg"]
    if keys["vertical_beamwidth_deg"] is None and tilted and not cleared:
        notes.append("tilt cannot shape the coverage without vertical_beamwidth_deg")
    return notes
