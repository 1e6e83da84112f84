"""Warnings about models that are used outside their valid range, or to no effect."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from rfcoverage.errors import count, some
from rfcoverage.models.building_entry import valid_mhz
from rfcoverage.models.clutter import Clutter
from rfcoverage.models.ranges import DISTANCE, FREQUENCY, QUANTITIES, Quantity, figure
from rfcoverage.project.cell import Cell
from rfcoverage.project.landcover import LandCover
from rfcoverage.project.schema import Receiver

if TYPE_CHECKING:
    from rfcoverage.readers.dem import Dem


def model_warnings(
    cells: Sequence[Cell], receiver: Receiver, landcover: LandCover | None, dem: "Dem | None"
) -> list[str]:
    """One warning for each model and cause, however many cells it concerns."""
    found = _range_warnings(cells, receiver.height_m, landcover.classes if landcover else [])
    if receiver.building:
        low, high = valid_mhz(receiver.building)
        if outside := sorted(
            {c.frequency_mhz for c in cells if not low <= c.frequency_mhz <= high}
        ):
            found.append(
                f"the entry loss of building = {receiver.building!r} is known for "
                f"{FREQUENCY.describe((low, high))}, not {some(map(figure, outside))} MHz"
            )
    for cell in {cell.model: cell for cell in cells}.values():
        if receiver.location_probability_pct != 50 and not cell.model.shadowing_db(
            cell.path(cell.radius_km, receiver.height_m)
        ):
            found.append(
                f"{cell.model.name} has no shadowing, so location_probability_pct gives no margin; "
                "set the model's sigma_db"
            )
        if dem and not cell.model.uses_terrain:
            found.append(cell.model.ignores_the_hills)
        if dem and dem.is_surface_model and landcover and cell.model.declared.uses_cover:
            found.append(
                f"the DEM already includes trees and buildings, and {cell.model.name} adds the "
                "land cover's heights again; give a scheme with height_m = 0, or a bare-earth DEM"
            )
        if landcover and _ignores(cell, receiver.height_m, landcover):
            found.append(f"{cell.model.name} ignores clutter, so the land cover changes no level")
    return list(dict.fromkeys(found))


def _ignores(cell: Cell, rx_height_m: float, landcover: LandCover) -> bool:
    if any(cover.extra_loss_db for cover in landcover.covers):
        return False
    if cell.model.declared.needs_profile:
        return not cell.model.declared.uses_cover
    distances_km = np.geomspace(0.01, cell.radius_km, 8)
    classes = [cell.clutter, *landcover.classes]
    losses = [cell.model.loss_db(cell.path(distances_km, rx_height_m, one)) for one in classes]
    return len(set(classes)) > 1 and not np.ptp(losses, axis=0).any()


def _range_warnings(cells: Sequence[Cell], rx_height_m: float, classes: list[Clutter]) -> list[str]:
    alike = defaultdict(list)
    for cell in cells:
        others = classes if cell.model.declared.valid_for else []
        for clutter in dict.fromkeys([cell.clutter, *others]):
            alike[clutter, cell.model, cell.frequency_mhz, cell.height_m, cell.radius_km].append(
                cell
            )
    found: dict[tuple[str, Quantity], _Finding] = {}
    for (clutter, *_), group in alike.items():
        cell = group[0]
        path = cell.path([0, cell.radius_km], rx_height_m, clutter)
        valid = cell.model.valid(path)
        for quantity in QUANTITIES:
            outside = valid.outside(quantity, path)
            if outside.any():
                finding = found.setdefault((cell.model.name, quantity), _Finding())
                finding.spans.add(quantity.describe(valid.span(quantity)))
                finding.cells += [member.id for member in group]
                finding.values.update(getattr(path, quantity.key)[outside].ravel()[-1:].tolist())
    return [finding.describe(*key) for key, finding in found.items()]


class _Finding:
    def __init__(self) -> None:
        self.spans: set[str] = set()
        self.cells: list[str] = []
        self.values: set[float] = set()

    def describe(self, model: str, quantity: Quantity) -> str:
        valid = f"{model} is valid for a {quantity.words} of {some(sorted(self.spans), 2)}"
        if quantity is DISTANCE:
            return f"{valid}; loss outside that is marked as extrapolated"
        values = some(figure(value) for value in sorted(self.values))
        return (
            f"{valid}; it is extrapolated to {values} {quantity.unit} for "
            f"{count(len(set(self.cells)), 'cell')} ({some(self.cells)})"
        )
