"""Recommendation ITU-R P.1812: point-to-area prediction from 30 MHz to 6 GHz."""

from typing import Annotated, Any, Literal

from pydantic import Field

from rfcoverage.models.declaration import profile_model
from rfcoverage.models.path import RadioPath
from rfcoverage.models.radials import Radials, Swept
from rfcoverage.models.ranges import Ranges
from rfcoverage.validation import Number

# The figure customary in planning digital broadcasting.
LOCATION_SIGMA_DB = 5.5


def _sigma_db(_: RadioPath, *, location_pct: float, location_sigma_db: float, **__: Any) -> float:
    """At any other percentage of locations the spread is in the loss already."""
    return location_sigma_db if location_pct == 50 else 0.0


@profile_model(
    "p1812",
    source="Recommendation ITU-R P.1812-8",
    sigma_db=LOCATION_SIGMA_DB,
    sigma_for=_sigma_db,
    valid=Ranges(
        frequency_mhz=(30, 6000),
        distance_km=(0.25, 3000),
        tx_height_m=(1, 3000),
        rx_height_m=(1, 3000),
    ),
    uses_cover=True,
)
def p1812(
    radials: Radials,
    *,
    time_pct: Annotated[
        Number, Field(ge=1, le=50, description="The loss is no higher for this much of the year.")
    ] = 50.0,
    location_pct: Annotated[
        Number, Field(ge=1, le=99, description="The loss is no higher at this share of places.")
    ] = 50.0,
    location_sigma_db: Annotated[
        Number, Field(ge=0, le=50, description="The spread of the loss from place to place.")
    ] = LOCATION_SIGMA_DB,
    n0: Annotated[
        Number, Field(ge=200, le=500, description="Refractivity at sea level, in N-units.")
    ] = 325.0,
    delta_n: Annotated[
        Number, Field(gt=0, le=150, description="Its fall over the lowest kilometre, in N-units.")
    ] = 45.0,
    polarization: Annotated[
        Literal["vertical", "horizontal"], Field(description="Of both antennas.")
    ] = "vertical",
    tx_coast_km: Annotated[
        Number | None, Field(ge=0, le=20_000, description="From the mast to the sea on the path.")
    ] = None,
    rx_coast_km: Annotated[
        Number | None, Field(ge=0, le=20_000, description="Likewise from the receiver.")
    ] = None,
) -> Swept:
    """ITU's general terrain model: diffraction, troposcatter and ducting, for outdoor receivers.

    Trees and buildings count as obstacles between the antennas, at their heights in the land
    cover. Without land cover the ground is bare, and the loss in towns and woods is too low.
    Cover next to a low antenna costs more the closer the profile's samples are.

    n0 and delta_n default to temperate values; read yours from ITU's maps, which cannot be
    shipped. Unless a profile comes with its zones, land below 100 m is coastal within 50 km of
    sea on the path itself. Distances to the coast are measured along the path unless given, and
    are 0 for an antenna at sea.

    location_sigma_db is used as given, with no allowance for the receiver's height, and
    location_pct has no effect at sea.
    """
    from rfcoverage.models.kernels.p1812.prediction import Settings, predict

    settings = Settings(
        time_pct=float(time_pct),
        location_pct=float(location_pct),
        location_sigma_db=location_sigma_db,
        n0=float(n0),
        delta_n=delta_n,
        vertical=polarization == "vertical",
        tx_coast_km=tx_coast_km,
        rx_coast_km=rx_coast_km,
    )
    prediction, swept = predict(radials, settings), radials.blank()
    swept.loss_db[prediction.paths.receivers.present] = prediction.loss_db
    return swept
