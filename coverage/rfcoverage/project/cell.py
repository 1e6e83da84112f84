"""A cell: one transmitter on a site, with every setting resolved."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from rfcoverage.antenna.sector import Sector
from rfcoverage.models.clutter import Clutter
from rfcoverage.models.declaration import Model
from rfcoverage.models.path import RadioPath


@dataclass(frozen=True, slots=True)
class Cell:
    """One transmitter. A site with a list of azimuths has one for each."""

    id: str
    site: str
    name: str | None
    lat: float
    lon: float
    height_m: float
    frequency_mhz: float
    bandwidth_mhz: float | None
    eirp_dbm: float
    radius_km: float
    clutter: Clutter
    antenna: Sector
    model: Model

    @property
    def azimuth_deg(self) -> float | None:
        return self.antenna.azimuth_deg

    def path(self, distance_km: ArrayLike, rx_height_m: float) -> RadioPath:
        """The paths from this cell to receivers at these distances."""
        return RadioPath.of(
            distance_km, self.frequency_mhz, self.height_m, rx_height_m, self.clutter
        )

    def describe(self) -> dict[str, Any]:
        """The cell as `check --json` and summary.json give it."""
        own = {key: getattr(self, key) for key in self.__slots__ if key not in ("antenna", "model")}
        antenna = {key: getattr(self.antenna, key) for key in self.antenna.__slots__}
        settings = self.model.settings()
        return {**own, **antenna, "model": settings.pop("name"), "model_parameters": settings}
