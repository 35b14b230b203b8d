"""One protocol's datagrams on their way to the core: counted, filtered and parsed."""

import ipaddress
import logging
from collections.abc import Callable
from functools import lru_cache

from bridge.protocols import artnet, sacn
from bridge.protocols.errors import MALFORMED_REASONS, MalformedError
from bridge.universes.packets import ARTNET, Dmx, Sync
from bridge.universes.receiver import DROP_REASONS, Receiver

log = logging.getLogger(__name__)

REASONS = (*MALFORMED_REASONS, "not_allowed", *DROP_REASONS, "internal_error")
MAX_UNMAPPED = 2048
REMEMBER_S = 10
_MAX_HEADERS = 4096
_UNKNOWN = (None, 0)

Control = artnet.Poll | artnet.Address


class Intake:
    def __init__(
        self, protocol: str, receiver: Receiver, clock: Callable[[], float], control: Callable[[Control, str], None]
    ) -> None:
        self.packets = 0
        self.dropped = dict.fromkeys(REASONS, 0)
        #: Lately heard, as of the last `sweep`, each with its sender's address and the time.
        self.unmapped: dict[int, tuple[str, float]] = {}
        self.recent_drops: dict[str, tuple[str, float]] = {}
        self._heard: dict[int, str] = {}
        self._receiver, self._clock, self._control = receiver, clock, control
        self._mapped = receiver.by_number[protocol]
        wire = artnet if protocol == ARTNET else sacn
        self._parse: Callable[[bytes], Dmx | Sync | Control | None] = wire.parse
        self._sequence_at: int = wire.SEQUENCE_AT
        self._slots_at: int = wire.SLOTS_AT
        self._before_sequence = slice(self._sequence_at)
        self._after_sequence = slice(self._sequence_at + 1, self._slots_at)
        self._parsed: dict[bytes, tuple[Dmx, int]] = {}
        self._allowed: Callable[[str], bool] | None = None

    def allow(self, networks: list[str]) -> None:
        parsed = [ipaddress.ip_network(network) for network in networks]

        @lru_cache(maxsize=256)
        def allowed(address: str) -> bool:
            sender = ipaddress.ip_address(address)
            return any(sender in network for network in parsed)

        self._allowed = allowed if parsed else None

    def handle(self, data: bytes, address: str) -> None:
        self.packets += 1
        if self._allowed is not None and not self._allowed(address):
            self._drop("not_allowed", address)
            return
        try:
            # A stream repeats its header in all but the sequence number, so each header is parsed only once.
            header = data[self._before_sequence] + data[self._after_sequence]
            packet, size = self._parsed.get(header, _UNKNOWN)
            if packet is None or len(data) < size:
                packet, size = self._parse_anew(data, header, address)
                if packet is None:
                    return
            if packet.number not in self._mapped:  # on a large show, nearly every packet
                self.dropped["unmapped"] += 1
                if len(self._heard) < MAX_UNMAPPED:
                    self._heard[packet.number] = address
                return
            packet.sequence, packet.slots = data[self._sequence_at], data[self._slots_at : size]
            if reason := self._receiver.dmx(packet, address, self._clock()):
                self._drop(reason, address)
        except MalformedError as error:
            self._drop(error.reason, address)
        except Exception:  # no packet may end the show
            self._drop("internal_error", address)
            log.exception("Internal error on a packet from %s", address)

    def _parse_anew(self, data: bytes, header: bytes, address: str) -> tuple[Dmx | None, int]:
        """A data packet is remembered and returned, with its size. Any other is acted on."""
        packet = self._parse(data)
        if isinstance(packet, Dmx):
            if len(self._parsed) >= _MAX_HEADERS:
                self._parsed.clear()
            self._parsed[header] = (packet, self._slots_at + len(packet.slots))
            packet.slots = b""
            return self._parsed[header]
        if isinstance(packet, Sync):
            self._receiver.sync(packet, address, self._clock())
        elif packet is not None:
            self._control(packet, address)
        return _UNKNOWN

    def _drop(self, reason: str, address: str) -> None:
        self.dropped[reason] += 1
        self.recent_drops[reason] = (address, self._clock())

    def sweep(self, now: float) -> None:
        heard = self.unmapped | {number: (address, now) for number, address in self._heard.items()}
        self._heard.clear()
        recent = [(n, last) for n, last in heard.items() if now - last[1] < REMEMBER_S and n not in self._mapped]
        self.unmapped = dict(recent[:MAX_UNMAPPED])
        self.recent_drops = {reason: last for reason, last in self.recent_drops.items() if now - last[1] < REMEMBER_S}
