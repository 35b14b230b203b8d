"""The demo's show."""

import math

import numpy as np
from numpy.typing import NDArray

from bridge.console.levels import universe_levels
from bridge.mapping.plan import Block, Mapping, OutputPlan
from bridge.render.patterns import rainbow


def demo_levels(mapping: Mapping, seconds: float) -> dict[int, bytes]:
    def paint(plan: OutputPlan, block: Block, letters: str) -> NDArray[np.uint8]:
        pixel = np.arange(len(block.addresses))
        if block.spec.matrix:
            y, x = np.divmod(pixel, block.spec.matrix.width)
            return rainbow(x / 40 + np.sin(y / 3 + x / 7 + seconds) / 7 - seconds / 6, letters)
        return rainbow(pixel / (8 if plan.depth == 1 else len(pixel)) - seconds / 4, letters)

    return universe_levels(mapping, paint, gain=round(175 + 80 * math.cos(seconds / 2)))
