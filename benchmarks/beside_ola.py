"""Packet-to-write latency and CPU, beside OLA doing the same job."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from benchmarks import contenders
from benchmarks.contenders import Process
from benchmarks.results import Result
from benchmarks.sender import clocked_frame_number, first_writes, stream
from tests.rig.mappings import output

ROUNDS = 3  # the contenders take turns, so that a change in the machine's mood falls on all alike


@dataclass
class Score:
    latencies_s: list[float] = field(default_factory=list)
    packets: int = 0
    cpu_s: float = 0

    def add(self, process: Process, buses: int, seconds: float) -> None:
        universes = range(1, buses + 1)
        stream(universes, 44, 1)
        contenders.clear_devices()
        before = contenders.cpu_seconds(process)
        sent = stream(universes, 44, seconds, timed=universes, first=45)
        self.cpu_s += contenders.cpu_seconds(process) - before
        self.packets += len(sent)
        for universe in universes:
            written = first_writes(contenders.writes(universe - 1), clocked_frame_number)
            self.latencies_s += [at - sent[n, universe] for n, at in written.items() if (n, universe) in sent]

    def microseconds(self) -> tuple[float, float, float]:
        median, p99 = np.percentile(self.latencies_s, [50, 99]) * 1e6
        return median, p99, self.cpu_s / self.packets * 1e6


def run(seconds: float) -> Iterator[Result]:
    if not shutil.which("olad"):
        yield Result("beside OLA", "not run: install Debian's ola", False)
        return
    for buses in (4, 16):
        outputs = [
            output("ws2801", 170, speed_hz=contenders.WS2801_SPEED_HZ, pixels=[{"universe": n + 1}])
            for n in range(buses)
        ]
        starters: dict[str, Callable[[], AbstractContextManager[Process]]] = {
            "OLA": partial(contenders.ola, buses),
            "ledbridge": partial(contenders.ledbridge, outputs),
            "ledbridge through asyncio-dgram": partial(contenders.ledbridge, outputs, through_dgram=True),
        }
        scores = {name: Score() for name in starters}
        for name, start in [*starters.items()] * ROUNDS:
            with start() as process:
                scores[name].add(process, buses, seconds)
        ola_median, _, ola_cpu = scores["OLA"].microseconds()
        for name, score in scores.items():
            median, p99, cpu = score.microseconds()
            yield Result(
                f"{buses} x 170 WS2801, {name}",
                f"median {median:.0f} us ({median / ola_median:.2f} x), p99 {p99:.0f} us, CPU {cpu:.0f} us a universe "
                f"({cpu / ola_cpu:.2f} x), {len(score.latencies_s) / score.packets:.1%} shown",
                max(median / ola_median, cpu / ola_cpu) <= 1.5 if (name, buses) == ("ledbridge", 4) else None,
            )
