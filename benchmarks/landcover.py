"""What land cover and SINR add to a run. Run it on an idle machine.

With RFCOVERAGE_REFERENCE_DATA set, it also maps a whole tile of ESA WorldCover.
"""

import os
import tempfile
from pathlib import Path

import numpy as np
import rasterio
from harness import SECTOR, network, report, time_commands, write_config

WORLDCOVER = "landcover/ESA_WorldCover_10m_2021_v200_N00E006_Map.tif"


def write_landcover(path: Path, bounds: list[float]) -> None:
    """10 m pixels in degrees, as WorldCover has, in random patches of 200 m of all seven classes.

    That is harder than real ground, where a block of pixels seldom holds more than three.
    """
    west, south, east, north = np.add(bounds, [-0.02, -0.02, 0.02, 0.02])
    step = 1 / 12_000
    patches = int((north - south) / step / 20), int((east - west) / step / 20)
    codes = np.random.default_rng(2).choice(np.array([11, 81, 52, 42, 22, 23, 24], "u1"), patches)
    codes = codes.repeat(20, 0).repeat(20, 1)
    profile = {"height": codes.shape[0], "width": codes.shape[1], "count": 1, "dtype": "uint8"}
    profile |= {"crs": "EPSG:4326", "transform": rasterio.Affine(step, 0, west, 0, -step, north)}
    with rasterio.open(path, "w", tiled=True, compress="deflate", **profile) as file:
        file.write(codes, 1)


def main(folder: Path) -> None:
    def command(name: str, config: dict, layers: str) -> list:
        path = write_config(folder / f"{name}.toml", config)
        return ["run", path, "-o", folder / name, "--layers", layers, "--rasters-only"]

    write_landcover(folder / "cover.tif", network(3)["grid"]["bounds"])
    cover = {"clutter": {"landcover": "cover.tif", "scheme": "nlcd"}}
    for sectors in (3, 1):
        config = network(300, sectors)
        plain, with_sinr, with_both = time_commands(
            command("plain", config, "rx_power,best_server"),
            command("sinr", config, "rx_power,best_server,sinr"),
            command("both", config | cover, "rx_power,best_server,sinr"),
        )
        for what, used, target in (
            (f"300 cells on {300 // sectors} masts, two layers", plain, ""),
            ("  with sinr", with_sinr, ""),
            ("  with sinr and land cover", with_both, "2 x at most"),
        ):
            figures = f"{used.wall_s:.2f} s, {used.wall_s / plain.wall_s:.2f} x"
            report(what, f"{figures}, {used.peak_mb:.0f} MB", target)

    if data := os.environ.get("RFCOVERAGE_REFERENCE_DATA"):
        config = {
            "grid": {"bounds": [6, 0, 9, 3], "resolution_m": 150},
            "clutter": {
                "landcover": str(Path(data, WORLDCOVER).absolute()),
                "scheme": "worldcover",
            },
            "sites": [SECTOR | {"lat": 1.5, "lon": 7.5, "height_m": 50, "radius_km": 250}],
        }
        (used,) = time_commands(command("tile", config, "default"), repeats=1)
        figures = f"{used.wall_s:.1f} s, {used.peak_mb:.0f} MB"
        report("all 36,000 x 36,000 pixels of a WorldCover tile", figures, "under 1000 MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
