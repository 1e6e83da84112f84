"""Small site tables for tests to vary."""

from pathlib import Path

import pytest

import rfcoverage as rf

DEFAULTS = {"height_m": 30, "frequency_mhz": 900, "eirp_dbm": 50, "radius_km": 2}
HERE, THERE = "36.3,-84.2", "36.35,-84.25"


def write(*lines, file="sites.csv"):
    Path(file).parent.mkdir(exist_ok=True)
    Path(file).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return Path(file)


def load(*lines, defaults=DEFAULTS, more=(), **table):
    overrides = {f"defaults.{key}": value for key, value in defaults.items()}
    overrides |= {f"site_table.{key}": value for key, value in table.items()}
    return rf.load(write(*lines), overrides | dict(more))


def one(headings, texts, **options):
    return load(f"lat,lon,{headings}", f"{HERE},{texts}", **options)


def refusal(function, *arguments, **options):
    with pytest.raises(rf.InputError) as caught:
        function(*arguments, **options)
    return str(caught.value)


def ids(project):
    return [(cell.site, cell.id) for cell in project.cells]
