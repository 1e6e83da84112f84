"""``rfcoverage check``"""

import json
from typing import Annotated

import typer

from rfcoverage.cli.console import project_rows, show_table, show_warning
from rfcoverage.cli.options import ConfigPath, Settings, load_project

_COLUMNS = (
    *("id", "lat", "lon", "height_m", "frequency_mhz", "eirp_dbm"),
    *("azimuth_deg", "tilt_deg", "clutter", "model"),
)
_MOST_ROWS = 60


def check(
    config: ConfigPath,
    settings: Settings = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print everything, as JSON.")] = False,
) -> None:
    """Validate a config; show its grid, cells and warnings."""
    project = load_project(config, settings).describe()
    for warning in project["warnings"]:
        show_warning(warning)
    if as_json:
        print(json.dumps(project, indent=2))
        return
    print(project["name"])
    show_table([("", *row) for row in project_rows(project)])
    print()
    cells = [
        cell | {"eirp_dbm": round(cell["eirp_dbm"], 2)} for cell in project["cells"][:_MOST_ROWS]
    ]
    show_table([_COLUMNS, *([cell[key] for key in _COLUMNS] for cell in cells)])
    if hidden := len(project["cells"]) - len(cells):
        print(f"and {hidden:,} more; --json lists them all")
