"""The sources of one universe: who is admitted, who counts, and who is gone."""

from bridge.universes.gate import Gate
from bridge.universes.merge import merge, note_changes
from bridge.universes.packets import ARTNET, DARK, SACN, Dmx
from bridge.universes.source import NEVER, Source

MAX_SOURCES = 8


class Universe:
    def __init__(self, number: int) -> None:
        self.number = number
        self.ltp = False
        self.gates: list[tuple[Gate, int]] = []  # each with this universe's place in it
        # Keyed by address as well as CID, because every copy of xLights and of FPP has the same CID.
        self.sources: dict[tuple[bytes, str], Source] = {}
        self.levels = DARK
        self.packets = 0
        self.heard_at = self.refused_at = NEVER
        self.cancelling_merge = False
        self.only_artnet_from: str | None = None

    @property
    def playing(self) -> list[Source]:
        return [source for source in self.sources.values() if source.levels is not None]

    @property
    def artnet_addresses(self) -> set[str]:
        return {source.address for source in self.sources.values() if source.protocol == ARTNET}

    def twin(self, packet: Dmx, address: str) -> Source | None:
        """The same sACN stream, known from the other IP version."""
        for source in self.sources.values():
            same = source.protocol == SACN and source.sender == packet.sender and source.raw_name == packet.name
            if same and (":" in source.address) != (":" in address):
                return source
        return None

    def take(self, source: Source, levels: bytes) -> bool:
        """Returns whether this is news for the outputs, which an outranked source's levels are not."""
        if len(self.sources) == 1 and source.slot_priorities is None:
            source.levels = self.levels = levels
            return True
        if self.ltp:
            note_changes(source, levels, self.packets)
        source.levels = levels
        return self.remerge() or source.winning

    def remerge(self) -> bool:
        """Returns whether the levels changed. With no source left, they hold."""
        before = self.levels
        if playing := self.playing:
            self.levels = merge(playing, self.ltp)
        if len(playing) == 1:
            playing[0].changed_at = None  # the fast path keeps no stamps
        return self.levels != before

    def remove(self, source: Source) -> None:
        del self.sources[source.sender, source.address]
        if self.only_artnet_from not in self.artnet_addresses:
            self.only_artnet_from = None

    def expired(self, now: float, artnet_timeout_s: float) -> list[Source]:
        """The sources to drop now.

        A silent source is kept until each of the others has either timed out too or been heard well after it.
        Otherwise a pulled cable would flash the look of whichever source happens to time out last.
        """
        silent: list[tuple[Source, float]] = []
        earliest_of_rest = now
        for source in self.sources.values():
            timeout_s = source.timeout_s(artnet_timeout_s)
            if now - source.heard_at >= timeout_s:
                silent.append((source, timeout_s))
            elif source.levels is not None:
                earliest_of_rest = min(earliest_of_rest, source.heard_at)
        return [source for source, timeout_s in silent if earliest_of_rest >= source.heard_at + timeout_s / 2]
