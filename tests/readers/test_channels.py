from itertools import pairwise

import pytest

from rfcoverage.readers.channels import BANDS, earfcn_mhz, nr_arfcn_mhz


# Equality is exact: cells share a carrier only if their frequencies are the same number.
@pytest.mark.parametrize(
    ("earfcn", "mhz"),
    [
        (0, 2110.0),
        (300, 2140.0),
        (900, 1960.0),
        (1575, 1842.5),
        (1617, 1846.7),
        (2175, 2132.5),
        (2525, 881.5),
        (3100, 2655.0),
        (3625, 942.5),
        (3975, 1862.4),
        (5095, 737.5),
        (5230, 751.0),
        (6300, 806.0),
        (9435, 780.5),
        (9715, 722.5),
        (10140, 1474.0),
        (38000, 2595.0),
        (39150, 2350.0),
        (40620, 2593.0),
        (55990, 3625.0),
        (66886, 2155.0),
        (68761, 634.5),
    ],
)
def test_an_earfcn_gives_its_published_downlink(earfcn, mhz):
    assert earfcn_mhz(earfcn) == mhz


def test_no_earfcn_is_in_two_bands():
    downlinks = [band.downlink for band in BANDS]
    assert downlinks == sorted(downlinks)
    spans = sorted(downlinks + [band.uplink for band in BANDS if band.uplink])
    assert all(below[0] < below[1] < above[0] for below, above in pairwise(spans))


@pytest.mark.parametrize(
    ("earfcn", "cause"),
    [
        (19575, r"uplink channel of band 3; its downlink is EARFCN 1575 \(1842.5 MHz\)"),
        (27710, r"band 30; its downlink is EARFCN 9820 \(2355 MHz\)"),
        (132322, r"band 66; its downlink is EARFCN 66786 \(2145 MHz\)"),
        (5000, "in no LTE band; give the frequency"),
        (65535, "in no LTE band"),
        (632628, "is it an NR-ARFCN"),
        (-1, "negative"),
    ],
)
def test_an_earfcn_that_is_no_downlink_is_refused_with_the_cause(earfcn, cause):
    with pytest.raises(ValueError, match=cause):
        earfcn_mhz(earfcn)


@pytest.mark.parametrize(
    ("arfcn", "mhz"),
    [
        (123400, 617.0),
        (422000, 2110.0),
        (599999, 2999.995),
        (600000, 3000.0),
        (620000, 3300.0),
        (632628, 3489.42),
        (2016666, 24249.99),
        (2016667, 24250.08),
        (2079167, 28000.08),
        (3279165, 99999.96),
    ],
)
def test_an_nr_arfcn_gives_its_published_frequency(arfcn, mhz):
    assert nr_arfcn_mhz(arfcn) == mhz


@pytest.mark.parametrize("arfcn", [-1, 0, 3279166, 2**31 - 1])
def test_an_nr_arfcn_off_the_raster_is_refused(arfcn):
    with pytest.raises(ValueError, match="out of range"):
        nr_arfcn_mhz(arfcn)
