"""Two ways to take datagrams off a protocol's sockets. docs/performance.md measures one against the other."""

import asyncio
import socket
from collections.abc import Callable
from contextlib import closing

import asyncio_dgram

Handler = Callable[[bytes, str], None]

_BATCH = 256  # then the loop gets a turn, even under a flood
_MAX_DATAGRAM = 2048
_SYNC_BYTES = 64  # the sync packets of both protocols are shorter


class Reader:
    """Reads straight from the sockets, so the only queue is the kernel's, which is bounded and counts its drops.

    `after` runs once the datagrams at hand have been handled.
    """

    def __init__(self, handle: Handler, after: Callable[[], None]) -> None:
        self.sockets: list[socket.socket] = []
        self._handle, self._after = handle, after
        self._loop = asyncio.get_running_loop()

    def add(self, sock: socket.socket) -> None:
        self.sockets.append(sock)
        self._loop.add_reader(sock.fileno(), self._readable)

    def remove(self, sock: socket.socket) -> None:
        self.sockets.remove(sock)
        self._loop.remove_reader(sock.fileno())
        sock.close()

    def _readable(self) -> None:
        self.drain(_BATCH)
        self._after()

    def drain(self, most: int) -> None:
        for sock in self.sockets:
            self._drain(sock, most, self._handle if sock is self.sockets[0] else self._handle_after_unicast)

    def _handle_after_unicast(self, data: bytes, address: str) -> None:
        """The first socket is the unicast one. A sync packet sent to all must not overtake the data sent to us."""
        if len(data) < _SYNC_BYTES:
            self._drain(self.sockets[0], _BATCH, self._handle)
        self._handle(data, address)

    @staticmethod
    def _drain(sock: socket.socket, most: int, handle: Handler) -> None:
        receive = sock.recvfrom
        try:
            for _ in range(most):
                data, sender = receive(_MAX_DATAGRAM)
                handle(data, sender[0])
        except OSError:  # it is empty, or reports once that its interface has gone
            pass


class StreamReader(Reader):
    """Reads through asyncio-dgram. Its queue is unbounded, so nothing else is awaited between `recv` calls."""

    def __init__(self, handle: Handler, after: Callable[[], None]) -> None:
        super().__init__(handle, after)
        self._tasks: dict[socket.socket, asyncio.Task[None]] = {}

    def add(self, sock: socket.socket) -> None:
        self.sockets.append(sock)
        self._tasks[sock] = self._loop.create_task(self._read(sock))

    def remove(self, sock: socket.socket) -> None:
        self.sockets.remove(sock)
        self._tasks.pop(sock).cancel()
        sock.close()

    async def _read(self, sock: socket.socket) -> None:
        with closing(await asyncio_dgram.from_socket(sock.dup())) as stream:
            while True:
                data, sender = await stream.recv()
                assert isinstance(sender, tuple)
                self._handle(data, sender[0])
                self._after()

    def drain(self, most: int) -> None:
        pass
