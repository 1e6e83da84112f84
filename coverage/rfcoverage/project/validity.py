"""Warnings about cells that take their model outside its valid range."""

from collections import defaultdict
from collections.abc import Sequence

from rfcoverage.errors import count, some
from rfcoverage.models.ranges import DISTANCE, QUANTITIES, Quantity, figure
from rfcoverage.project.cell import Cell


def range_warnings(cells: Sequence[Cell], rx_height_m: float) -> list[str]:
    """One warning for each model and cause, however many cells it concerns."""
    alike = defaultdict(list)
    for cell in cells:
        alike[cell.model, cell.frequency_mhz, cell.height_m, cell.clutter, cell.radius_km].append(
            cell
        )
    found: dict[tuple[str, Quantity], _Finding] = {}
    for group in alike.values():
        cell = group[0]
        path = cell.path([0, cell.radius_km], rx_height_m)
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
            return f"{valid}; pixels outside that are marked in the extrapolated layer"
        values = some(figure(value) for value in sorted(self.values))
        return (
            f"{valid}; it is extrapolated to {values} {quantity.unit} for "
            f"{count(len(self.cells), 'cell')} ({some(self.cells)})"
        )
