import runpy

import pytest

import rfcoverage as rf
from networks import ROOT


@pytest.fixture
def script():
    return runpy.run_path(str(ROOT / "docs/update_models.py"))


def test_catalogue_in_the_manual_is_up_to_date(script):
    page = script["PAGE"].read_text("utf-8")
    is_current = script["updated"](page) == page
    assert is_current, "docs/models.md is stale; run: python docs/update_models.py"


def test_only_the_marked_part_is_rewritten_and_only_with_built_in_models(script):
    rf.register_model("my-own", lambda distance_km: distance_km)
    page = script["updated"](f"above\n{script['START']}\nout of date\n{script['END']}\nbelow\n")
    assert page.startswith("above\n")
    assert page.endswith("\nbelow\n")
    assert "| 150 to 1500 MHz | 1 to 20 km | 30 to 200 m | 1 to 10 m | 8 dB | Hata (1980)" in page
    assert "| `metropolitan_db` | `3` |" in page
    assert "out of date" not in page
    assert "my-own" not in page
