"""Finding a model by name, and what `auto` chooses."""

import pkgutil
from collections.abc import Mapping
from functools import cache
from importlib import import_module

from rfcoverage.errors import InputError, unknown
from rfcoverage.models import distance
from rfcoverage.models.declaration import DECLARED, DistanceModel

AUTO = "auto"
AUTO_RULE = "hata up to 1500 MHz, cost231-hata above."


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


def choose(name: str, frequency_mhz: float) -> DistanceModel:
    """The model of this name, or for `auto` the one that suits a cell."""
    if canonical(name) != AUTO:
        return find(name)
    return find("hata" if frequency_mhz <= 1500 else "cost231-hata")
