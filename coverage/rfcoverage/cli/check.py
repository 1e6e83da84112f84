"""``rfcoverage check``"""

import json
from typing import Annotated, Any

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
    """Validate a config; show its grid, columns, cells and warnings."""
    project = load_project(config, settings).describe()
    for warning in project["warnings"]:
        show_warning(warning)
    if as_json:
        print(_json(project))
        return
    print(project["name"])
    show_table([("", *row) for row in project_rows(project)])
    print()
    if columns := (project["site_table"] or {}).get("columns"):
        show_table([("column", "key", "unit", "how"), *(list(c.values()) for c in columns)])
        print()
    cells = [
        cell | {"eirp_dbm": round(cell["eirp_dbm"], 2)} for cell in project["cells"][:_MOST_ROWS]
    ]
    show_table([_COLUMNS, *([cell[key] for key in _COLUMNS] for cell in cells)])
    if hidden := len(project["cells"]) - len(cells):
        print(f"and {hidden:,} more; --json lists them all")


def _json(project: dict[str, Any]) -> str:
    """Indented, but with one line for each of many cells: indenting is several times slower."""
    if len(project["cells"]) <= _MOST_ROWS:
        return json.dumps(project, indent=2)
    rest = json.dumps({key: project[key] for key in project if key != "cells"}, indent=2)
    cells = ",\n    ".join(map(json.dumps, project["cells"]))
    return f'{rest[:-2]},\n  "cells": [\n    {cells}\n  ]\n}}'
