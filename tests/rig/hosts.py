"""Test hosts: network namespaces, each made here and gone when it is closed."""

import ctypes
import os
import socket
import subprocess
from contextlib import contextmanager

_libc = ctypes.CDLL(None, use_errno=True)
_CLONE_NEWNET = 0x40000000


def _this_threads():
    return os.open("/proc/thread-self/ns/net", os.O_RDONLY)


def _check(result):
    if result:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


class Host:
    """It starts with loopback alone. Raises PermissionError without root."""

    def __init__(self):
        home = _this_threads()
        try:
            _check(_libc.unshare(_CLONE_NEWNET))
            self._fd = _this_threads()
            _check(_libc.setns(home, _CLONE_NEWNET))
        finally:
            os.close(home)
        self._ports = 0
        self.ip("link set lo up")

    @contextmanager
    def entered(self):
        """Sockets, threads and processes made in here belong to this host."""
        home = _this_threads()
        _check(_libc.setns(self._fd, _CLONE_NEWNET))
        try:
            yield self
        finally:
            _check(_libc.setns(home, _CLONE_NEWNET))
            os.close(home)

    def ip(self, *commands):
        with self.entered():
            subprocess.run(["ip", "-batch", "-"], input="\n".join(commands), text=True, check=True)

    def cable(self, name, other, other_name):
        self.ip(f"link add name {name} type veth peer name {other_name} netns /proc/{os.getpid()}/fd/{other._fd}")

    def bring_up(self, name, *addresses):
        adds = [f"addr add {address} dev {name} {'nodad' if ':' in address else 'brd +'}" for address in addresses]
        self.ip(*adds, f"link set {name} up")

    def become_switch(self, *addresses):
        self.ip("link add name switch type bridge mcast_snooping 0")
        self.bring_up("switch", *addresses)

    def plug_in(self, other, *addresses, name="eth0"):
        """Connect another host to this one's switch."""
        self._ports += 1
        self.cable(f"port{self._ports}", other, name)
        self.ip(f"link set port{self._ports} master switch up")
        other.bring_up(name, *addresses)

    def socket(self, address, port=0, interface="switch"):
        """A UDP socket that sends multicast and broadcast out of one interface."""
        with self.entered():
            sock = socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET, socket.SOCK_DGRAM)
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, interface.encode())
        sock.bind((address, port))
        return sock

    def close(self):
        os.close(self._fd)
