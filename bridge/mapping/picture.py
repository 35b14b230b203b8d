"""How an output's pixels are arranged for a viewer."""

from typing import NamedTuple

import numpy as np

from bridge.mapping.plan import Indexes, OutputPlan


class Picture(NamedTuple):
    """A strip, or a matrix of the given width. `cells` holds chain pixels in reading order, and -1 for a hole."""

    width: int | None
    cells: Indexes


def pictures(plan: OutputPlan) -> list[Picture]:
    """Each matrix as the console sees it, and the pixels between as strips in chain order."""
    found = []
    shown = 0
    for block in plan.layout.blocks:
        if block.spec.matrix is None:
            continue
        if block.first > shown:
            found.append(Picture(None, np.arange(shown, block.first)))
        width = block.spec.matrix.width
        cells = np.full(-(-len(block.addresses) // width) * width, -1)
        mapped = np.flatnonzero(block.pixel_of >= 0)
        cells[block.pixel_of[mapped]] = block.first + mapped
        found.append(Picture(width, cells))
        shown = block.on_chain.stop
    if shown < plan.pixels:
        found.append(Picture(None, np.arange(shown, plan.pixels)))
    return found
