"""What a receiver gets from its strongest cell, at each pixel of a tile or each of some points."""

from dataclasses import dataclass

from rfcoverage.arrays import Array


@dataclass(frozen=True)
class Reception:
    """Arrays of one shape. Where `reached` is false their values mean nothing."""

    reached: Array
    cell: Array
    """The strongest cell's index in the project."""
    rx_power_dbm: Array
    path_loss_db: Array
    flags: Array
    """The bits of `Extrapolation`."""
