"""The clutter classes: what kind of place a receiver is in."""

from typing import Any, Literal, get_args

from rfcoverage.errors import InputError, unknown

Clutter = Literal["water", "open", "quasi_open", "forest", "suburban", "urban", "dense_urban"]
CLUTTER_CLASSES: tuple[Clutter, ...] = get_args(Clutter)
SITE_CLASS = len(CLUTTER_CLASSES)
"""Among indices into the classes: no land cover is known here, so the site's class holds."""

_OTHER_SPELLINGS = {"rural": "open"}


def clutter_class(name: Any) -> Clutter:
    """The class of this name, in any letter case and with spaces, hyphens or underscores."""
    folded = str(name).strip().lower().replace("-", "_").replace(" ", "_")
    folded = _OTHER_SPELLINGS.get(folded, folded)
    if folded not in CLUTTER_CLASSES:
        known = [*CLUTTER_CLASSES, *_OTHER_SPELLINGS]
        raise InputError(unknown("clutter class", str(name), known))
    return folded
