"""A console: numbered frames of sACN at a steady rate. Each universe starts with its frame's number."""

import socket
import time
from collections.abc import Callable, Sequence

from tests.rig import packets

Address = tuple[str, int]


def stream(
    universes: Sequence[int],
    rate_hz: float,
    seconds: float,
    timed: Sequence[int] = (),
    first: int = 1,
    sock: socket.socket | None = None,
    to: Callable[[int], Address] = lambda universe: ("127.0.0.1", 5568),
    sync: int = 0,
) -> dict[tuple[int, int], float]:
    """Returns when each packet of the `timed` universes was sent, by frame number and universe."""
    burst = [
        (universe, bytearray(packets.sacn(universe, bytes(range(256)) * 2, sync=sync)), to(universe), universe in timed)
        for universe in universes
    ]
    sent = {}
    with sock.dup() if sock else socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as out:
        due = time.monotonic()
        for frame in range(first, first + round(rate_hz * seconds)):
            for _, packet, _, _ in burst:
                packet[111], packet[126], packet[127] = frame & 255, frame >> 8 & 255, frame & 255
            # A console that is late carries on from there: it does not rush frames to catch up.
            due = max(due + 1 / rate_hz, time.monotonic())
            time.sleep(max(0.0, due - time.monotonic()))
            for universe, packet, address, is_timed in burst:
                if is_timed:
                    sent[frame, universe] = time.monotonic()
                out.sendto(packet, address)
            if sync:
                sent[frame, sync] = time.monotonic()
                out.sendto(packets.sacn_sync(sync, frame & 255), to(sync))
    time.sleep(0.1)
    return sent


def clocked_frame_number(data: bytes) -> int:
    return data[0] << 8 | data[1]


def pulsed_frame_number(data: bytes, pixel: int = 0) -> int:
    """From a four-bit waveform behind 128 bytes of reset: the second bit of each nibble is the LED's bit."""
    number = 0
    for byte in data[128 + pixel * 12 :][:8]:
        number = number << 2 | (byte >> 5 & 2) | (byte >> 2 & 1)
    return number


def first_writes(writes: list[tuple[float, bytes]], number_of: Callable[[bytes], int]) -> dict[int, float]:
    """When each frame was first written."""
    return {number_of(data): began for began, data in reversed(writes)}
