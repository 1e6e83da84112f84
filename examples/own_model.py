"""A model of your own: a NumPy function, used for values and then for a map."""

from pathlib import Path

import numpy as np

import rfcoverage as rf


@rf.register_model("my-town", frequency_mhz=(700, 2100), sigma_db=7)
def my_town(distance_km, frequency_mhz, clutter, slope_db=35.0):
    """A straight line in log distance, with less loss out of town."""
    at_1_km_db = 124 if clutter in ("urban", "dense_urban") else 112
    return at_1_km_db + 20 * np.log10(frequency_mhz / 900) + slope_db * np.log10(distance_km)


print("dB at 1, 2 and 5 km:", rf.path_loss("my-town", [1, 2, 5], 900).round(1))

config = Path(__file__).parents[1] / "configs" / "demo.toml"
project = rf.load(config, {"model.name": "my-town", "model.slope_db": 38, "grid.resolution_m": 60})
result = rf.run(project, out="out/my-town", layers="rx_power", rasters_only=True)
print(f"covered: {result.summary['covered_area_km2']:.0f} km2")
