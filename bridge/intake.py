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
        self._peek = artnet.peek_number if protocol == ARTNET else sacn.peek_number
        self._parse: Callable[[bytes], Dmx | Sync | Control | None] = artnet.parse if protocol == ARTNET else sacn.parse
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
        number = self._peek(data)
        if number is not None and number not in self._mapped:  # on a large show, nearly every packet
            self.dropped["unmapped"] += 1
            if len(self._heard) < MAX_UNMAPPED:
                self._heard[number] = address
            return
        try:
            packet = self._parse(data)
            if isinstance(packet, Dmx):
                if reason := self._receiver.dmx(packet, address, self._clock()):
                    self._drop(reason, address)
            elif isinstance(packet, Sync):
                self._receiver.sync(packet, address, self._clock())
            elif packet is not None:
                self._control(packet, address)
        except MalformedError as error:
            self._drop(error.reason, address)
        except Exception:  # no packet may end the show
            self._drop("internal_error", address)
            log.exception("Internal error on a packet from %s", address)

    def _drop(self, reason: str, address: str) -> None:
        self.dropped[reason] += 1
        self.recent_drops[reason] = (address, self._clock())

    def sweep(self, now: float) -> None:
        heard = self.unmapped | {number: (address, now) for number, address in self._heard.items()}
        self._heard.clear()
        recent = [(n, last) for n, last in heard.items() if now - last[1] < REMEMBER_S and n not in self._mapped]
        self.unmapped = dict(recent[:MAX_UNMAPPED])
        self.recent_drops = {reason: last for reason, last in self.recent_drops.items() if now - last[1] < REMEMBER_S}
