"""Eight nodes on one switch, driven by multicast with sync: how far apart their writes begin."""

from collections.abc import Iterator
from contextlib import ExitStack, closing
from functools import partial

import numpy as np

from benchmarks import contenders
from benchmarks.results import Result
from benchmarks.sender import first_writes, pulsed_frame_number, stream
from bridge.protocols.sacn import multicast_group
from tests.rig.hosts import Host
from tests.rig.mappings import output

NODES = 8
SYNC = 999


def skew(seconds: float) -> Iterator[Result]:
    with ExitStack() as stack:
        desk = stack.enter_context(closing(Host()))
        desk.become_switch("10.7.0.1/24")
        processes = []
        for n in range(NODES):
            node = stack.enter_context(closing(Host()))
            desk.plug_in(node, f"10.7.0.{10 + n}/24")
            strip = output("sm16703sp", 680, device=f"/dev/spidev{n}.0", pixels=[{"universe": 1 + 4 * n}])
            with node.entered():
                processes.append(stack.enter_context(contenders.ledbridge([strip])))
        sock = stack.enter_context(desk.socket("10.7.0.1"))
        play = partial(
            stream, range(1, 4 * NODES + 1), 44, sock=sock, to=lambda n: (multicast_group(n), 5568), sync=SYNC
        )
        play(3)
        first = 3 * 44 + 1
        for nodes, name in ((NODES, f"{NODES} nodes"), (NODES - 1, "the others, from the moment one is killed")):
            if nodes < NODES:
                processes[-1].kill()
            contenders.clear_devices()
            frames = [frame for frame, _ in play(seconds, first=first)]
            first += len(frames)
            written = [first_writes(contenders.writes(bus), pulsed_frame_number) for bus in range(nodes)]
            times = np.array([[each[n] for each in written] for n in frames if all(n in each for each in written)])
            median, p99 = np.percentile(np.ptp(times, axis=1), [50, 99]) * 1e3
            shown = len(times) / len(frames)
            yield Result(name, f"skew median {median:.2f} ms, p99 {p99:.2f} ms; {shown:.1%} of frames on every node")
