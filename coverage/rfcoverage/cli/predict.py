"""``rfcoverage predict``"""

import sys
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from rfcoverage.cli.options import ConfigPath, Layers, Settings, load_project
from rfcoverage.errors import InputError, count


def predict(
    config: ConfigPath,
    points: Annotated[
        Path, typer.Argument(metavar="POINTS", help="A CSV file with columns lat and lon.")
    ],
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="FILE.csv", help="By default, standard output."),
    ] = None,
    settings: Settings = None,
    layers: Layers = None,
) -> None:
    """Compute exact levels at points."""
    project = load_project(config, settings)
    if out and out.resolve() in (config.resolve(), points.resolve()):
        raise InputError(f"{out}: is an input, and would be overwritten; name another file with -o")
    from rfcoverage.engine import points as engine
    from rfcoverage.export.table import save_csv, write_csv

    frame = engine.predict(project, points, layers=layers)
    values = frame.astype(object).where(frame.notna(), None)
    rows = chain([frame.columns], values.itertuples(index=False, name=None))
    if out is None:
        write_csv(sys.stdout, rows)
        return
    save_csv(out, rows)
    print(f"{out}: {count(len(frame), 'point')}")
