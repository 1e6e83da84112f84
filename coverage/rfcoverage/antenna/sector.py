"""The parametric sector antenna of 3GPP TR 38.901, and mechanical tilt.

`parabolic_db` and `tilt_down` are plain arithmetic, so the map's kernel compiles these very lines.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rfcoverage.arrays import FloatArray


def parabolic_db(
    across_deg: Any, below_deg: Any, across_weight: Any, below_weight: Any, most_db: Any
) -> Any:
    """Attenuation at these angles from the beam's peak. See `Sector.weights`."""
    attenuation = across_weight * across_deg * across_deg + below_weight * below_deg * below_deg
    return np.minimum(attenuation, most_db)


def tilt_down(ahead: Any, down: Any, cos_tilt: Any, sin_tilt: Any) -> tuple[Any, Any]:
    """A direction's parts in the frame of an antenna that is turned about its left-right axis."""
    return ahead * cos_tilt + down * sin_tilt, down * cos_tilt - ahead * sin_tilt


@dataclass(frozen=True, slots=True)
class Sector:
    """An antenna's pattern and pointing. Elevations and tilts are positive down."""

    azimuth_deg: float | None = None
    """Clockwise from true north; None radiates equally all round."""
    beamwidth_deg: float | None = None
    vertical_beamwidth_deg: float | None = None
    tilt_deg: float = 0.0
    mechanical_tilt_deg: float = 0.0
    front_to_back_db: float = 30.0

    @property
    def looks_down(self) -> bool:
        """Whether its attenuation depends on elevation."""
        return bool(self.vertical_beamwidth_deg or self.mechanical_tilt_deg)

    @property
    def weights(self) -> tuple[float, float]:
        """Decibels per square degree across and below the beam: 3 dB at half a beamwidth."""
        across, below = self.beamwidth_deg, self.vertical_beamwidth_deg
        return 12 / across**2 if across else 0.0, 12 / below**2 if below else 0.0

    def attenuation_db(self, bearing_deg: FloatArray, elevation_deg: FloatArray) -> FloatArray:
        """Attenuation from the pattern's peak, towards true bearings and elevations."""
        turn = np.radians(bearing_deg - (self.azimuth_deg or 0.0))
        elevation = np.radians(elevation_deg)
        tilt = np.radians(self.mechanical_tilt_deg)
        right = np.cos(elevation) * np.sin(turn)
        ahead, down = tilt_down(
            np.cos(elevation) * np.cos(turn), np.sin(elevation), np.cos(tilt), np.sin(tilt)
        )
        across_deg = np.degrees(np.arctan2(right, ahead))
        below_deg = np.degrees(np.arctan2(down, np.hypot(right, ahead))) - self.tilt_deg
        return parabolic_db(across_deg, below_deg, *self.weights, self.front_to_back_db)
