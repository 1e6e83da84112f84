"""How `check` scales with the length of a site table. Run it on an idle machine."""

import tempfile
from pathlib import Path

import numpy as np
from harness import report, time_commands

HEADER = "Site ID,Latitude,Longitude,Height (ft),Frequency (MHz),EIRP (dBm),Azimuth,Operator"


def write_table(path: Path, rows: int) -> Path:
    """A national list with three rows a mast. Heights differ, and some are out of Hata's range."""
    random = np.random.default_rng(1)
    places = random.uniform((48, 6), (54, 14), (rows // 3 + 1, 2))
    heights_ft, eirps_dbm = random.uniform(40, 200, rows), random.uniform(50, 62, rows)
    lines = [HEADER]
    for row in range(rows):
        site, sector = divmod(row, 3)
        lat, lon = places[site]
        lines.append(
            f"S{site:06},{lat:.6f},{lon:.6f},{heights_ft[row]:.4f},{(800, 900, 1800)[site % 3]},"
            f"{eirps_dbm[row]:.1f},{(site + 120 * sector) % 360},Operator {site % 4}"
        )
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def main(folder: Path) -> None:
    tables = [write_table(folder / f"{rows}.csv", rows) for rows in (10_000, 100_000)]
    short, long, as_json = time_commands(
        ["check", tables[0]], ["check", tables[1]], ["check", tables[1], "--json"], repeats=3
    )
    for what, used, target in (
        ("check, 10,000 rows", short, ""),
        ("check, 100,000 rows", long, "12 x at most"),
        ("  with --json", as_json, ""),
    ):
        figures = f"{used.wall_s:.2f} s, {used.wall_s / short.wall_s:.1f} x, {used.peak_mb:.0f} MB"
        report(what, figures, target)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
