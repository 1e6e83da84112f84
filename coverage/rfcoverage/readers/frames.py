"""pandas and GeoPandas frames that users pass from Python."""

from typing import TYPE_CHECKING, Any

from rfcoverage.arrays import FloatArray
from rfcoverage.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame


def is_frame(value: Any) -> bool:
    """Whether this is a data frame, found out without importing pandas."""
    return hasattr(value, "columns") and hasattr(value, "iloc")


def point_degrees(frame: "DataFrame", place: str) -> tuple[FloatArray, FloatArray] | None:
    """The longitudes and latitudes of a GeoDataFrame's points; None for any other frame."""
    if getattr(frame, "active_geometry_name", None) is None:
        return None
    if frame.crs is None:
        raise InputError(f"{place}: the GeoDataFrame has no CRS; give it one with set_crs()")
    not_points = (frame.geom_type != "Point") | frame.is_empty
    if not_points.any():
        raise InputError(
            f"{place}, row {frame.index[not_points][0]}: the geometry is not a point; "
            "drop the row, or use centroids"
        )
    points = frame.geometry.to_crs("EPSG:4326")
    return points.x.to_numpy(), points.y.to_numpy()
