"""What pattern files cost against parametric sectors. Run it on an idle machine."""

import tempfile
from pathlib import Path

import numpy as np
from harness import network, report, time_commands, write_config

FILES = 10


def write_pattern(path: Path, tilt_deg: float) -> None:
    """A panel with side lobes and nulls, at steps of one degree."""
    angles = (np.arange(360) + 180) % 360 - 180
    horizontal = np.minimum(12 * (angles / 65) ** 2, 28 + 3 * np.sin(angles / 9))
    vertical = (-20 * np.log10(np.abs(np.sinc((angles - tilt_deg) / 11)) + 0.01)).clip(0)
    lines = ["NAME panel", "FREQUENCY 900", "GAIN 17 dBi"]
    for title, values in (("HORIZONTAL", horizontal), ("VERTICAL", vertical)):
        lines += [f"{title} 360", *(f"{angle} {value:.2f}" for angle, value in enumerate(values))]
    path.write_text("\n".join(lines))


def main(folder: Path) -> None:
    for number in range(FILES):
        write_pattern(folder / f"{number}.msi", tilt_deg=number)
    for sectors in (3, 1):
        parametric, measured = network(300, sectors), network(300, sectors)
        del measured["defaults"]["tilt_deg"]
        for number, site in enumerate(measured["sites"]):
            site["antenna"] = f"{number % FILES}.msi"
        options = "-o", folder / "out", "--layers", "rx_power,best_server", "--rasters-only"
        plain, with_files = time_commands(
            ["run", write_config(folder / "parametric.toml", parametric), *options],
            ["run", write_config(folder / "measured.toml", measured), *options],
        )
        ratio = with_files.wall_s / plain.wall_s
        figures = f"{with_files.wall_s:.2f} s against {plain.wall_s:.2f} s, {ratio:.2f} x"
        report(f"300 cells on {300 // sectors} masts, with pattern files", figures, "1.5 x at most")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
