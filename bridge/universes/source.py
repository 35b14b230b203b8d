"""One sender's stream on one universe, and its sequence rules."""

import numpy as np
from numpy.typing import NDArray

from bridge.text import printable
from bridge.universes.packets import ARTNET, Dmx

SACN_TIMEOUT_S = 2.5
STALE_WINDOW = 20  # E1.31 6.7.2: a step this far back is a restart, not a late packet
STUCK_AFTER = 3
_ARTNET_RESTART_S = 1.0
NEVER = float("-inf")


def sequence_step(new: int, last: int) -> int:
    """The difference as a signed 8-bit number."""
    return (new - last + 128) % 256 - 128


class Source:
    def __init__(self, packet: Dmx, address: str, now: float) -> None:
        self.protocol = packet.protocol
        self.sender = packet.sender
        self.address = address
        self.raw_name = packet.name
        self.priority = 0
        self.levels: bytes | None = None  # until the first levels, the source takes no part
        self.heard_at = now
        self.winning = True
        self.packets = 0
        self.slot_priorities: bytes | None = None
        self.slot_priorities_at = NEVER
        self.changed_at: NDArray[np.int64] | None = None  # for LTP: when each slot last moved

        self.sequence = packet.sequence
        self.lost = 0
        self._repeats = 0
        self._counts_by_one = self.protocol != ARTNET

        self.sync_address = 0
        self.force_sync = False
        self.held: bytes | None = None
        self.synced_at = self.own_sync_at = NEVER
        self.sync_sequence = 0

    @property
    def name(self) -> str:
        return printable(self.raw_name.split(b"\0")[0].decode(errors="replace"))

    @property
    def stuck(self) -> bool:
        """Its sequence numbers are useless, and are being ignored."""
        return self._repeats >= STUCK_AFTER

    def timeout_s(self, artnet_timeout_s: float) -> float:
        return artnet_timeout_s if self.protocol == ARTNET else SACN_TIMEOUT_S

    def in_sequence(self, sequence: int, now: float) -> bool:
        if sequence == self.sequence + 1:
            self.sequence, self._repeats, self._counts_by_one = sequence, 0, True
            return True
        artnet = self.protocol == ARTNET
        step = sequence_step(sequence, self.sequence)
        unchecked = artnet and (sequence == 0 or self.sequence == 0 or now - self.heard_at > _ARTNET_RESTART_S)
        if -STALE_WINDOW < step <= 0 and not unchecked:
            # An Art-Net sender may share one counter among its universes, which can look like stepping back.
            if step == 0 or artnet:
                self._repeats += 1
            if not (self.stuck and (step == 0 or artnet)):
                return False
        else:
            self._repeats = 0
            if step > 1 and self._counts_by_one and not unchecked:
                skipped_zero = 0 < sequence < self.sequence  # QLC+ and FPP never send 0
                self.lost += step - 1 - skipped_zero
        self.sequence, self._counts_by_one = sequence, not artnet
        return True
