"""One declarative description for each chip."""

from bridge.chips import neighbours, sunmoon
from bridge.chips.chip import Chip

__all__ = ["CHIPS", "Chip"]

CHIPS: dict[str, Chip] = {chip.name: chip for chip in (*sunmoon.ALL, *neighbours.ALL)}
