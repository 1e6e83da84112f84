"""How the covered area changes with the antennas' tilt."""

from pathlib import Path

import rfcoverage as rf

config = Path(__file__).parents[1] / "configs" / "demo.toml"

for tilt_deg in (0, 4, 8):
    project = rf.load(config, {"defaults.tilt_deg": tilt_deg, "grid.resolution_m": 60})
    result = rf.run(project, out=f"out/tilt-{tilt_deg}", layers="rx_power", rasters_only=True)
    print(f"{tilt_deg} degrees: {result.summary['covered_area_km2']:.0f} km2")
