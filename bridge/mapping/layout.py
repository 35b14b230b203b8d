"""Turn an output's blocks and control channels into index arrays."""

import numpy as np

from bridge.mapping import schema
from bridge.mapping.plan import FULL, SLOTS, ZERO, Block, Gather, Indexes, Layout, colours_of


def address_of(control: schema.Dimmer) -> int:
    return control.universe * SLOTS + control.channel - 1


def _universes_read(block: Block) -> list[int]:
    """A `map` may leave whole universes out."""
    used = np.zeros(len(block.addresses), np.bool_)
    used[block.pixel_of[block.pixel_of >= 0]] = True
    offsets = block.addresses[used] // SLOTS - block.spec.universe
    return [block.spec.universe + offset for offset in np.flatnonzero(np.bincount(offsets.ravel())).tolist()]


def _gather(blocks: list[Block], pixels: int, letters: str, absent: int, shifts: Indexes) -> Gather:
    """`shifts` holds, for each universe, what turns its addresses into indexes."""
    coarse = np.full((pixels, len(letters)), absent, np.intp)
    fine = coarse.copy() if any(block.spec.bits == 16 for block in blocks) else coarse
    for block in blocks:
        size = block.spec.bits // 8
        for column, letter in enumerate(letters):
            if letter != "_" and letter in block.format:
                for indexes, byte in ((coarse, 0), (fine, size - 1))[: 1 + (fine is not coarse)]:
                    addresses = block.addresses[block.pixel_of, block.format.index(letter) * size + byte]
                    addresses += shifts[addresses // SLOTS]
                    indexes[block.on_chain, column] = np.where(block.pixel_of >= 0, addresses, absent)
    return Gather(coarse, fine)


def compile_layout(spec: schema.Output, blocks: list[Block], pixels: int, order: str) -> Layout:
    lit = np.zeros(pixels, np.bool_)
    extract = np.zeros(pixels, np.bool_)
    trim = np.ones((pixels, len(order)), np.float32) if any(block.spec.trim for block in blocks) else None
    for block in blocks:
        lit[block.on_chain] = block.pixel_of >= 0
        extract[block.on_chain] = block.spec.white == "extract"
        if trim is not None:
            trim[block.on_chain] = [block.spec.trim.get(colour, 1) for colour in order]

    pixel_universes = frozenset(number for block in blocks for number in _universes_read(block))
    universes = sorted(pixel_universes | {control.universe for control in (spec.gain, spec.dimmer) if control})
    shifts = np.zeros(universes[-1] + 1, np.intp)
    shifts[universes] = (np.arange(len(universes)) - universes) * SLOTS

    def index(control: schema.Dimmer) -> int:
        return address_of(control) + int(shifts[control.universe])

    gains = None
    if spec.gain:
        offsets = {colour: 0 if spec.gain.shared else n for n, colour in enumerate(colours_of(order))}
        gains = tuple(index(spec.gain) + offsets[colour] if colour in offsets else ZERO for colour in order)
    has_dimmers = any("D" in block.format for block in blocks)
    return Layout(
        blocks=tuple(blocks),
        universes=tuple(universes),
        pixel_universes=pixel_universes,
        colours=_gather(blocks, pixels, order, ZERO, shifts),
        pixel_dimmers=_gather(blocks, pixels, "D", FULL, shifts) if has_dimmers else None,
        gains=gains,
        master=index(spec.dimmer) if spec.dimmer else None,
        lit=lit,
        extract=extract if extract.any() else None,
        trim=trim,
    )
