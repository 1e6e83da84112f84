"""The arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rfcoverage.errors import InputError

if TYPE_CHECKING:
    from rfcoverage.project.project import Project

ConfigPath = Annotated[
    Path, typer.Argument(metavar="CONFIG", help="The TOML config, or a table of sites alone.")
]
OutputFolder = Annotated[
    Path, typer.Option("--out", "-o", metavar="DIR", help="The folder for the outputs.")
]
Layers = Annotated[
    str | None,
    typer.Option(metavar="A,B", help="The layers to give; 'default' and 'all' stand for several."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Override a key, such as model.name=hata or sites.ridge.tilt_deg=6. Repeatable.",
    ),
]


def parse_settings(settings: list[str] | None) -> dict[str, Any]:
    """The keys and values of --set."""
    from rfcoverage.project.source import parse_value

    parsed = {}
    for setting in settings or []:
        key, equals, value = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {setting}: write KEY=VALUE, such as grid.resolution_m=50")
        parsed[key.strip()] = parse_value(value)
    return parsed


def load_project(config: Path, settings: list[str] | None) -> "Project":
    from rfcoverage.project.project import load

    return load(config, parse_settings(settings))
