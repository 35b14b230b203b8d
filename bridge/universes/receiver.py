"""The core: packets and timestamps in, whole frames out through gates."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from bridge.universes.gate import Gate
from bridge.universes.packets import (
    ARTNET,
    FORCE_SYNC,
    LEVELS,
    PER_ADDRESS_PRIORITY,
    PREVIEW,
    SACN,
    SLOTS,
    TERMINATED,
    Dmx,
    Sync,
)
from bridge.universes.roll import Roll
from bridge.universes.source import NEVER, SACN_TIMEOUT_S, Source
from bridge.universes.sync import Followers, holds
from bridge.universes.universe import MAX_SOURCES, Universe

DROP_REASONS = ("unmapped", "out_of_order", "preview", "start_code", "too_many_sources", "merge_cancelled")


@dataclass(frozen=True)
class Rules:
    ltp: bool = False
    first_port_address: int = 0
    artnet_priority: int = 100
    artnet_timeout_s: float = 10


class Receiver:
    def __init__(self) -> None:
        self.rules = Rules()
        self.universes: dict[int, Universe] = {}
        #: The mapped universes by their number on the wire. These two dicts outlive a reconfiguration.
        self.by_number: dict[str, dict[int, Universe]] = {ARTNET: {}, SACN: {}}
        self.followers = Followers()
        self.roll = Roll()
        self.lost = {ARTNET: 0, SACN: 0}  # gaps in sequence numbers, brought up to date by `tick`
        self.waiting: set[Gate] = set()
        self._occupied: set[Universe] = set()

    def configure(self, rules: Rules, gates: Sequence[Gate]) -> None:
        """Universes that stay mapped keep their sources and levels."""
        self.rules = rules
        self._map({number for gate in gates for number in gate.universes})
        for universe in self.universes.values():
            universe.ltp, universe.gates = rules.ltp, []
        self.waiting.clear()
        for gate in gates:
            universes = [self.universes[number] for number in gate.universes]
            gate.resume([each.levels for each in universes], [bool(each.playing) for each in universes])
            for place, universe in enumerate(universes):
                universe.gates.append((gate, place))

    def expect(self, numbers: Iterable[int]) -> None:
        """Also follow these universes, and no others that lack a gate, so that they are playing when they get one."""
        self._map({*numbers, *(number for number, universe in self.universes.items() if universe.gates)})

    def _map(self, numbers: set[int]) -> None:
        for number in self.universes.keys() - numbers:
            universe = self.universes[number]
            for source in list(universe.sources.values()):
                self._forget(universe, source, "was dropped")
        self.universes = {number: self.universes.get(number) or Universe(number) for number in sorted(numbers)}
        for protocol, offset in ((SACN, 0), (ARTNET, self.rules.first_port_address - 1)):
            self.by_number[protocol].clear()
            self.by_number[protocol].update({number + offset: each for number, each in self.universes.items()})

    def dmx(self, packet: Dmx, address: str, now: float) -> str | None:
        """Returns the reason if the packet was dropped."""
        universe = self.by_number[packet.protocol].get(packet.number)
        if universe is None:
            return "unmapped"
        universe.packets += 1
        universe.heard_at = now
        source = universe.sources.get((packet.sender, address)) or universe.twin(packet, address)
        if source is not None and not source.in_sequence(packet.sequence, now):
            return "out_of_order"
        if packet.options & TERMINATED:
            if source is not None:
                self._drop(universe, [source], "ended its stream", now)
            return None
        if packet.options & PREVIEW:
            return "preview"
        if packet.start_code != LEVELS and packet.start_code != PER_ADDRESS_PRIORITY:
            return "start_code"
        if source is None:
            if refusal := self._refusal(universe, packet, address, now):
                return refusal
            source = universe.sources[packet.sender, address] = Source(packet, address, now)
            self._occupied.add(universe)
            self.followers.add(source, universe)

        slots = packet.slots if len(packet.slots) == SLOTS else packet.slots.ljust(SLOTS, b"\0")
        if packet.start_code == PER_ADDRESS_PRIORITY:
            source.slot_priorities, source.slot_priorities_at = slots, now
            self._remerge(universe, now)
            return None
        source.heard_at = now
        source.packets += 1
        if packet.priority is None:
            source.priority = self.rules.artnet_priority
        else:
            source.priority, source.raw_name = packet.priority, packet.name
            source.force_sync = packet.options & FORCE_SYNC != 0
            if packet.sync_address != source.sync_address:
                self.followers.change_address(source, universe, packet.sync_address)
        if source.synced_at != NEVER and holds(source, universe, now):
            source.held = slots
        else:
            self._apply(universe, source, slots, now)
        if universe.cancelling_merge and packet.protocol == ARTNET:
            self._end_merge(universe, address, now)
        return None

    def sync(self, packet: Sync, address: str, now: float) -> None:
        touched: dict[Gate, int] = {}
        for source, universe in self.followers.released_by(packet, address, now):
            if source.held is not None and self._apply(universe, source, source.held, now):
                touched.update(universe.gates)
        for gate in touched:
            self.waiting.discard(gate)
            gate.flush()

    def next_deadline(self) -> float:
        """When to call `flush_due`, while any gate is `waiting`."""
        return min(gate.deadline for gate in self.waiting)

    def flush_due(self, now: float) -> None:
        """Show the frames that have waited long enough for the rest of their burst."""
        for gate in [gate for gate in self.waiting if gate.deadline <= now]:
            self.waiting.discard(gate)
            gate.flush()

    def tick(self, now: float) -> float:
        """Apply the timeouts. Call it twice a second, and at the time that it returns, when a source may be lost."""
        next_timeout = math.inf
        for universe in list(self._occupied):
            if gone := universe.expired(now, self.rules.artnet_timeout_s):
                self._drop(universe, gone, "fell silent", now)
            for source in universe.sources.values():
                next_timeout = min(next_timeout, source.heard_at + source.timeout_s(self.rules.artnet_timeout_s))
                self._count_lost(source)
                if source.held is not None and not holds(source, universe, now):
                    self._apply(universe, source, source.held, now)
                # When levels stop too the source is on its way out, and must not first take over every slot.
                if source.slot_priorities and source.heard_at - source.slot_priorities_at >= SACN_TIMEOUT_S:
                    source.slot_priorities = None
                    self._remerge(universe, now)
        return next_timeout

    def _refusal(self, universe: Universe, packet: Dmx, address: str, now: float) -> str | None:
        if packet.protocol == ARTNET and universe.only_artnet_from not in (None, address):
            return "merge_cancelled"
        if len(universe.sources) >= MAX_SOURCES:
            universe.refused_at = now
            return "too_many_sources"
        return None

    def _apply(self, universe: Universe, source: Source, levels: bytes, now: float) -> bool:
        source.held = None
        if source.levels is None:
            self.roll.joined(source)
            for gate, place in universe.gates:
                gate.heard(place)
        news = universe.take(source, levels)
        if news:
            self._publish(universe, now)
        return news

    def _publish(self, universe: Universe, now: float) -> None:
        for gate, place in universe.gates:
            if gate.arrive(place, universe.levels, now):
                self.waiting.add(gate)
            elif self.waiting:
                self.waiting.discard(gate)

    def _remerge(self, universe: Universe, now: float) -> None:
        if universe.remerge():
            self._publish(universe, now)

    def _end_merge(self, universe: Universe, address: str, now: float) -> None:
        universe.cancelling_merge, universe.only_artnet_from = False, address
        others = [each for each in universe.sources.values() if each.protocol == ARTNET and each.address != address]
        self._drop(universe, others, "was dropped", now)

    def _drop(self, universe: Universe, sources: list[Source], how: str, now: float) -> None:
        was_playing = bool(universe.playing)
        for source in sources:
            self._forget(universe, source, how)
        if universe.playing:
            self._remerge(universe, now)
        elif was_playing:
            for gate, place in universe.gates:
                gate.silenced(place, now)

    def _forget(self, universe: Universe, source: Source, how: str) -> None:
        self._count_lost(source)
        self.followers.remove(source)
        universe.remove(source)
        if source.levels is not None:
            self.roll.left(source, how)
        if not universe.sources:
            self._occupied.discard(universe)

    def _count_lost(self, source: Source) -> None:
        self.lost[source.protocol] += source.lost
        source.lost = 0
