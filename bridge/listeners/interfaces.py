"""The host's network interfaces, as they are right now."""

import fcntl
import ipaddress
import socket
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import ifaddr

ANY = "0.0.0.0"


@dataclass(frozen=True)
class Interface:
    index: int
    name: str
    addresses: tuple[ipaddress.IPv4Interface, ...]

    def has(self, address: str) -> bool:
        wanted = ipaddress.IPv4Address(address)
        return any(own.ip == wanted or (wanted.is_loopback and wanted in own.network) for own in self.addresses)

    def broadcast_for(self, address: str) -> str | None:
        wanted = ipaddress.IPv4Address(address)
        networks = [own.network for own in self.addresses if wanted in own.network and own.network.prefixlen < 31]
        return str(networks[0].broadcast_address) if networks else None


_address = lru_cache(maxsize=256)(ipaddress.IPv4Interface)


def list_interfaces() -> list[Interface]:
    found: dict[str, list[ipaddress.IPv4Interface]] = {}
    for adapter in ifaddr.get_adapters():
        own = [_address((ip.ip, ip.network_prefix)) for ip in adapter.ips if isinstance(ip.ip, str)]
        found.setdefault(adapter.name.split(":")[0], []).extend(own)  # eth0:1 is a label on eth0
    return [Interface(index, name, tuple(found.get(name, ()))) for index, name in socket.if_nameindex()]


def find(interfaces: list[Interface], name_or_address: str) -> Interface | None:
    for interface in interfaces:
        with suppress(ValueError):
            if interface.name == name_or_address or interface.has(name_or_address):
                return interface
    return None


def address_towards(peer: str) -> str | None:
    """The address that this host would reach `peer` from. Connecting a UDP socket sends nothing."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe, suppress(OSError):
        probe.connect((peer, 9))
        return str(probe.getsockname()[0])
    return None


def mac_of(interface: Interface | None) -> bytes:
    if interface is not None:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe, suppress(OSError):
            return fcntl.ioctl(probe, 0x8927, interface.name.encode().ljust(40, b"\0"))[18:24]  # SIOCGIFHWADDR
    return bytes(6)
