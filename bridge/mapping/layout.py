"""Turn an output's blocks and control channels into index arrays."""

import numpy as np

from bridge.mapping import schema
from bridge.mapping.plan import FULL, SLOTS, ZERO, Block, Gather, Indexes, Layout, colours_of


def address_of(control: schema.Dimmer) -> int:
    return control.universe * SLOTS + control.channel - 1


def compile_layout(spec: schema.Output, blocks: list[Block], pixels: int, order: str) -> Layout:
    # The last column is the pixel's dimmer.
    addresses = np.full((2, pixels, len(order) + 1), ZERO, np.intp)
    addresses[:, :, -1] = FULL
    lit = np.zeros(pixels, np.bool_)
    extract = np.zeros(pixels, np.bool_)
    trim = np.ones((pixels, len(order)), np.float32)
    pixel_universes: set[int] = set()
    for block in blocks:
        mapped = lit[block.on_chain] = block.pixel_of >= 0
        extract[block.on_chain] = block.spec.white == "extract"
        trim[block.on_chain] = [block.spec.trim.get(colour, 1) for colour in order]
        rows = block.first + np.flatnonzero(mapped)
        channels = block.addresses[block.pixel_of[mapped]]
        pixel_universes.update(np.unique(channels // SLOTS).tolist())
        size = block.spec.bits // 8
        for column, letter in enumerate(order + "D"):
            if letter != "_" and letter in block.format:
                at = block.format.index(letter) * size
                addresses[0, rows, column] = channels[:, at]
                addresses[1, rows, column] = channels[:, at + size - 1]

    universes = sorted(pixel_universes | {control.universe for control in (spec.gain, spec.dimmer) if control})

    def index(address: Indexes | list[int]) -> Indexes:
        address = np.asarray(address)
        return np.where(address < 0, address, np.searchsorted(universes, address // SLOTS) * SLOTS + address % SLOTS)

    gains = None
    if spec.gain:
        offsets = {colour: 0 if spec.gain.shared else n for n, colour in enumerate(colours_of(order))}
        gains = tuple(index([address_of(spec.gain) + offsets[c] if c in offsets else ZERO for c in order]).tolist())
    coarse, fine = index(addresses)
    has_dimmers = any("D" in block.format for block in blocks)
    return Layout(
        blocks=tuple(blocks),
        universes=tuple(universes),
        pixel_universes=frozenset(pixel_universes),
        colours=Gather(coarse[:, :-1].copy(), fine[:, :-1].copy()),
        pixel_dimmers=Gather(coarse[:, -1].copy(), fine[:, -1].copy()) if has_dimmers else None,
        gains=gains,
        master=int(index([address_of(spec.dimmer)])[0]) if spec.dimmer else None,
        lit=lit,
        extract=extract if extract.any() else None,
        trim=trim if (trim != 1).any() else None,
    )
