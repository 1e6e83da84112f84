"""A project's land cover: its rasters, and what their codes mean."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from rfcoverage.errors import InputError, some, unknown
from rfcoverage.geo.grid import Grid
from rfcoverage.models.clutter import Clutter
from rfcoverage.project.schema import ClutterSettings
from rfcoverage.project.schemes import CREDITS, NO_DATA_CODES, SCHEMES, Cover, built_in, read_scheme
from rfcoverage.project.source import Source

if TYPE_CHECKING:
    from rfcoverage.readers.raster import Raster

MOST_COVERS = 250


@dataclass(frozen=True, eq=False)
class LandCover:
    """Where rasters overlap, the first that knows a place holds."""

    rasters: tuple["Raster", ...]
    scheme: str
    covers: tuple[Cover, ...]
    no_data_codes: tuple[int, ...]
    credit: str | None

    @property
    def classes(self) -> list[Clutter]:
        """The classes that the scheme can give."""
        return list(dict.fromkeys(cover.clutter for cover in self.covers))

    def describe(self) -> dict[str, Any]:
        return {
            "landcover": [raster.name for raster in self.rasters],
            "scheme": self.scheme,
            "codes": [cover.model_dump(by_alias=True) for cover in self.covers],
        }

    def unknown_codes_warning(self, codes: Any) -> str:
        listed = some((f"{code:.10g}" for code in sorted(codes)), 12)
        return (
            f"the land cover has codes that scheme {self.scheme} lacks ({listed}); "
            "the site's class holds there"
        )


def build_landcover(settings: ClutterSettings, grid: Grid, source: Source) -> LandCover:
    """Open the rasters, and look at a sample of them for signs of the wrong scheme."""
    from rfcoverage.readers.raster import open_rasters

    try:
        rasters = open_rasters([source.resolve(path) for path in settings.landcover])
    except InputError as error:
        raise source.error(("clutter", "landcover"), f"landcover: {error}") from None
    try:
        name, covers = _scheme(settings, source)
        landcover = LandCover(
            tuple(rasters), name, tuple(covers), NO_DATA_CODES.get(name, ()), CREDITS.get(name)
        )
        _check_sample(landcover, grid)
    except InputError as error:
        raise source.error(("clutter", "scheme"), f"scheme: {error}") from None
    return landcover


def _scheme(settings: ClutterSettings, source: Source) -> tuple[str, list[Cover]]:
    scheme = settings.scheme
    if not isinstance(scheme, str):
        name, covers = "of the config", list(scheme)
    elif scheme.lower() in SCHEMES:
        name, covers = scheme.lower(), built_in(scheme.lower())
    elif Path(scheme).suffix or source.resolve(Path(scheme)).is_file():
        name, covers = Path(scheme).name, read_scheme(source.resolve(Path(scheme)), source.warnings)
    else:
        raise InputError(unknown("scheme", scheme, SCHEMES))
    if twice := [str(code) for code, n in Counter(c.code for c in covers).items() if n > 1]:
        raise InputError(f"code {some(twice)} is listed more than once; keep one row for each")
    if len(covers) > MOST_COVERS:
        raise InputError(f"it lists {len(covers):,} codes, over the limit of {MOST_COVERS}")
    return name, covers


def _check_sample(landcover: LandCover, grid: Grid) -> None:
    patches = [raster.sample(grid) for raster in landcover.rasters]
    codes = np.concatenate(patches)
    codes = codes[~np.isin(codes, landcover.no_data_codes)]
    known = np.isin(codes, [cover.code for cover in landcover.covers])
    if landcover.scheme not in SCHEMES or known.sum() >= len(codes) / 2:
        return
    common = some((f"{code:g}" for code, _ in Counter(codes[~known].tolist()).most_common()), 5)
    fitting = [
        name for name in SCHEMES if np.isin(codes, [c.code for c in built_in(name)]).mean() > 0.99
    ]
    if fitting or not known.any():
        fix = f'is it "{fitting[0]}"?' if fitting else "give a table of its codes instead"
        raise InputError(
            f"most of the land cover has codes that {landcover.scheme} lacks ({common}); {fix}"
        )
