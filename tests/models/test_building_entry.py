import pytest

import rfcoverage as rf
from rfcoverage.models.building_entry import building_entry_db, valid_mhz


# At 28 GHz, from ITU-R Study Group 3's "Clutter and BEL" workbook. The rest are from its reference
# program, as tabulated in the tests of crc-covlib.
@pytest.mark.parametrize(
    ("frequency_mhz", "probability_pct", "traditional", "thermally_efficient"),
    [
        (28_000, 1e-5, -0.275, -2.117),
        (28_000, 50.11872, 20.218, 41.732),
        (28_000, 99.77001, 55.440, 95.448),
        (80, 50, 14.347, 42.039),
        (4243.333, 50, 16.028, 31.202),
        (12_570, 50, 18.183, 35.509),
    ],
)
def test_p2109_reference_values(frequency_mhz, probability_pct, traditional, thermally_efficient):
    kinds = ("traditional", "thermally_efficient")
    loss = [building_entry_db(kind, frequency_mhz, probability_pct) for kind in kinds]
    assert loss == pytest.approx([traditional, thermally_efficient], abs=0.002)


@pytest.mark.parametrize(
    ("building", "low", "high"),
    [
        ("office", 7.9, 9.5),
        ("arcade", 12.9, 10.8),
        ("two_floor_arcade", 12.3, 8.3),
        ("hotel", 11.3, 11.2),
        ("average", 11.1, 10.0),
    ],
)
def test_measured_figures_are_interpolated_in_log_frequency_and_held_beyond(building, low, high):
    frequencies = [100, 880, (880 * 1922) ** 0.5, 1922, 6000]
    loss = [building_entry_db(building, mhz, probability_pct=90) for mhz in frequencies]
    assert loss == pytest.approx([low, low, (low + high) / 2, high, high])


def test_valid_frequencies():
    assert (valid_mhz("hotel"), valid_mhz("traditional")) == ((880, 1922), (80, 100_000))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("ofice", 900), "did you mean 'office'"),
        (("office", 0), "frequency_mhz must be"),
        (("traditional", 900, 100), "probability_pct must be"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(rf.InputError, match=message):
        building_entry_db(*arguments)
