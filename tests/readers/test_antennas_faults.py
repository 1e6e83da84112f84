import re
from pathlib import Path

import pytest

from antenna_files import all_files, ant, az, el, horizontal_db, msi, nsma, nsma_cuts
from rfcoverage.errors import InputError
from rfcoverage.readers.antennas.any_format import read_pattern

FILES = all_files()


def refusal(name, text):
    Path(name).write_text(text)
    with pytest.raises(InputError) as caught:
        read_pattern(Path(name), [])
    return str(caught.value)


def with_line(name, number, text):
    lines = FILES[name].splitlines()
    lines[number - 1 : number] = [text] if text else []
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("name", FILES)
def test_a_file_cut_short_anywhere_is_refused(name):
    text = FILES[name]
    # "ENDFIL:" alone shows that all the values are there.
    end = len(text.removesuffix(":,EOF\n").rstrip())
    for length in [*range(1, end, end // 23), *range(end - 12, end)]:
        assert re.match(rf"{name}, line \d+: .*; ", refusal(name, text[:length]))


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("garbage", ["12 abc", "abc", "nan", "40 inf", "40 1e999", "1 2 3 4"])
def test_a_garbled_line_is_named(name, garbage):
    assert refusal(name, with_line(name, 50, garbage)).startswith(f"{name}, line 50: ")


FAULTS = {
    "after 359 rows, but line 5 announces 360": ("a.msi", with_line("a.msi", 50, "")),
    "remove the extra rows": ("a.msi", with_line("a.msi", 5, "HORIZONTAL 300")),
    "the angle 3 is also on line 9": ("a.msi", with_line("a.msi", 50, "3 1.0")),
    "out of range": ("a.msi", with_line("a.msi", 50, "440 1.0")),
    "negative among positive": ("a.msi", msi(h=lambda angle: 15 - horizontal_db(angle))),
    "nothing for the 180 degrees": ("a.msi", msi(across=range(181))),
    "nothing for the 101 degrees": ("a.msi", msi(below=range(260)).replace("AL 260", "AL")),
    "a second HORIZONTAL": ("a.msi", FILES["a.msi"] * 2),
    "a second GAIN": ("a.msi", msi("GAIN 15 dBi\nGAIN 12 dBi")),
    "line 3: the gain 'high' is unclear": ("a.msi", msi("GAIN high")),
    "both dBi and dBd": ("a.msi", msi("GAIN (dBi) 15 dBd")),
    "1550 dBi is not believable": ("a.msi", msi("GAIN 1550 dBi")),
    "GUNITS must name": ("a.adf", nsma(units="DBI")),
    "make attenuations negative": ("a.adf", nsma(nsma_cuts(lambda db: db))),
    "no co-polar horizontal cut": ("a.adf", nsma(nsma_cuts(polarization="V/H"))),
    "a second cut of this plane": ("a.adf", nsma(nsma_cuts() * 2)),
    "NUMCUT is 3, but the file has 2": ("a.adf", nsma().replace("NUMCUT:,2", "NUMCUT:,3")),
    "NOFREQ is 2, but the file has 1": ("a.adf", nsma().replace("NOFREQ:,1", "NOFREQ:,2")),
    "more follows ENDFIL": ("a.adf", FILES["a.adf"] * 2),
    "before any frequency": ("a.adf", FILES["a.adf"].replace("PATFRE:,900\n", "")),
    "may part columns or decimals": ("a.adf", FILES["a.adf"].replace(".", ",")),
    "ends after 719 values": ("a.ant", ant(719)),
    "make the peak 0": ("a.ant", FILES["a.ant"].replace("-", "")),
    "is not a rotation": ("a.az", with_line("a.az", 1, "")),
    "not dB or percentages": ("a.az", az(h=lambda angle: horizontal_db(angle) - 40)),
    "'48 -3' is not a relative field": ("a.az", with_line("a.az", 50, "48 -3")),
    "'0 0' is not a relative field": ("a.az", "0\n0 0\n120 0\n240 0\n"),
    "the angles begin at -9": ("a.el", with_line("a.el", 1, "")),
    "is not a tilt and its azimuth": ("a.el", el("130 1.1")),
    "no antenna pattern in a known format": ("a.txt", "lat,lon\n1,2\n"),
    "is empty": ("a.msi", " \n"),
    "has only comments": ("a.msi", "# nothing\n"),
    "not a text file": ("a.msi", "PK\3\4\0\0"),
    "1,000 characters": ("a.msi", "0" * 2000),
    "200,000 lines": ("a.ant", "0\n" * 200_001),
    "limit of 4 MB": ("a.msi", " " * (4 * 2**20 + 1)),
}


@pytest.mark.parametrize("expected", FAULTS)
def test_a_fault_is_named(expected):
    name, text = FAULTS[expected]
    message = refusal(name, text)
    assert message.startswith(name)
    assert expected in message


def test_a_fault_in_the_other_splat_file_names_that_one():
    Path("a.el").write_text(with_line("a.el", 102, ""))
    assert refusal("a.az", az()).startswith("a.el, line 101: the angles end at 89")
