"""The outline of an area, from a vector file."""

from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import Transformer

from rfcoverage.errors import InputError, count, some

# Edges are straight in the file's own CRS, so they get this many points across the area before
# they are projected.
_POINTS_ACROSS = 500


def read_area(path: Path, layer: str | None, warnings: list[str]) -> Any:
    """The union of the file's polygons, as a shapely geometry in longitude and latitude."""
    if not path.exists():
        raise InputError(f"{path} does not exist; paths are relative to the config")
    try:
        layer = _choose_layer(path, layer)
        info, _, shapes, _ = pyogrio.raw.read(path, layer=layer, columns=[], force_2d=True)
    except (DataSourceError, DataLayerError):
        raise InputError(
            f"{path} cannot be read as a vector file; save it as GeoPackage, GeoJSON or Shapefile"
        ) from None
    geometries = shapely.from_wkb([] if shapes is None else shapes, on_invalid="fix")
    parts = shapely.get_parts(shapely.get_parts(geometries))
    polygons = parts[shapely.get_type_id(parts) == shapely.GeometryType.POLYGON]
    if invalid := int((~shapely.is_valid(polygons)).sum()):
        warnings.append(f"{path}: repaired {count(invalid, 'invalid polygon')}")
    area = shapely.union_all(shapely.make_valid(polygons, method="structure", keep_collapsed=False))
    if area.is_empty:
        raise InputError(f"{path} holds no polygon; give the area's outline as one")
    if info["crs"] is None:
        raise InputError(f"{path} has no CRS; assign one in a GIS, or add its .prj file")
    area = shapely.segmentize(area, min(_longest_side(area), area.length) / _POINTS_ACROSS)
    to_degrees = Transformer.from_crs(info["crs"], "EPSG:4326", always_xy=True)
    area = shapely.transform(area, to_degrees.transform, interleaved=False)
    if not (np.abs(shapely.get_coordinates(area)) <= (360, 90)).all():
        raise InputError(
            f"{path} has coordinates that do not fit its CRS, {info['crs'][:40]}; "
            "assign the right one in a GIS"
        )
    return area


def _longest_side(area: Any) -> float:
    left, bottom, right, top = area.bounds
    return max(right - left, top - bottom)


def _choose_layer(path: Path, layer: str | None) -> str | None:
    kinds = dict(pyogrio.list_layers(path))
    if layer is not None:
        if layer not in kinds:
            raise InputError(f"{path} has no layer {layer!r}; choose from {some(kinds, 10)}")
        return layer
    possible = [
        name for name, kind in kinds.items() if kind and "Point" not in kind and "Line" not in kind
    ]
    if len(possible) > 1:
        raise InputError(f"{path} has layers {some(possible, 10)}; name one in grid.area_layer")
    return possible[0] if possible else next(iter(kinds), None)
