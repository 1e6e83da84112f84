"""Finding a model by name, and what `auto` chooses."""

import pkgutil
from collections.abc import Mapping
from functools import cache
from importlib import import_module

from rfcoverage.errors import InputError, unknown
from rfcoverage.models import distance
from rfcoverage.models.clutter import Clutter
from rfcoverage.models.declaration import DECLARED, DistanceModel

AUTO = "auto"
AUTO_RULE = (
    "egli below 150 MHz, hata up to 1500 MHz and cost231-hata up to 2000 MHz. Above that, "
    "3gpp-rma where the site's clutter is water, open or quasi_open, and otherwise 3gpp-uma."
)


@cache
def catalogue() -> Mapping[str, DistanceModel]:
    """Every model by name, but for those of installed packages that nobody has asked for yet."""
    for module in pkgutil.iter_modules(distance.__path__):
        import_module(f"{distance.__name__}.{module.name}")
    return DECLARED


def find(name: str) -> DistanceModel:
    """The model of this name, in any letter case and with hyphens or underscores."""
    model = catalogue().get(canonical(name))
    if model is not None:
        return model
    # Searching the installed packages takes time that a built-in model should not pay for.
    from rfcoverage.models import plugins

    installed = plugins.entry_points_by_name()
    if canonical(name) not in installed:
        raise InputError(unknown("model", name, [AUTO, *sorted({*catalogue(), *installed})]))
    return plugins.load(canonical(name), installed[canonical(name)])


def canonical(name: str) -> str:
    """A model's name as the catalogue spells it."""
    return name.strip().lower().replace("_", "-")


def choose(name: str, frequency_mhz: float, clutter: Clutter = "urban") -> DistanceModel:
    """The model of this name, or for `auto` the one that suits a cell."""
    if canonical(name) != AUTO:
        return find(name)
    if frequency_mhz < 150:
        return find("egli")
    if frequency_mhz <= 2000:
        return find("hata" if frequency_mhz <= 1500 else "cost231-hata")
    # COST 231 counts suburbs as a city. As countryside they would lose less at 2100 MHz than 1800.
    return find("3gpp-rma" if clutter in ("water", "open", "quasi_open") else "3gpp-uma")
