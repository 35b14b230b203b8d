"""Multicast memberships, any number of them.

Linux allows 20 groups a socket, but delivers a joined group to every wildcard socket on its port. So unbound
sockets hold the memberships, and one socket receives each packet once and in order.
"""

import errno
import socket
import struct
from collections.abc import Set

from bridge.protocols.sacn import multicast_group


class Groups:
    """The groups of one IP version on one interface."""

    def __init__(self, index: int, ipv6: bool) -> None:
        self._index, self._ipv6 = index, ipv6
        self._holders: dict[int, socket.socket] = {}  # by universe
        self._sockets: list[socket.socket] = []

    def keep(self, universes: Set[int]) -> None:
        """Join and leave until these are held. Raises OSError, and carries on from there when called again."""
        for universe in self._holders.keys() - universes:
            holder = self._holders.pop(universe)
            self._change(holder, universe, join=False)
            self._sockets.remove(holder)
            self._sockets.append(holder)  # it has room again
        for universe in sorted(universes - self._holders.keys()):
            self._holders[universe] = self._join(universe)

    def _join(self, universe: int) -> socket.socket:
        for holder in reversed(self._sockets):
            try:
                return self._change(holder, universe, join=True)
            except OSError as error:
                if error.errno not in (errno.ENOBUFS, errno.ENOMEM):
                    raise
        holder = socket.socket(socket.AF_INET6 if self._ipv6 else socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._sockets.append(self._change(holder, universe, join=True))
        except OSError:
            holder.close()
            raise
        return holder

    def _change(self, holder: socket.socket, universe: int, join: bool) -> socket.socket:
        group = socket.inet_pton(holder.family, multicast_group(universe, self._ipv6))
        if self._ipv6:
            option = socket.IPV6_JOIN_GROUP if join else socket.IPV6_LEAVE_GROUP
            holder.setsockopt(socket.IPPROTO_IPV6, option, struct.pack("16si", group, self._index))
        else:
            option = socket.IP_ADD_MEMBERSHIP if join else socket.IP_DROP_MEMBERSHIP
            holder.setsockopt(socket.IPPROTO_IP, option, struct.pack("4s4xi", group, self._index))
        return holder

    def close(self) -> None:
        for holder in self._sockets:
            holder.close()
