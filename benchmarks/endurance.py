"""What the bridge costs when idle, and whether its memory stays flat."""

import time
import urllib.request
from collections.abc import Iterator

from benchmarks import contenders
from benchmarks.load import FIRST, FOUR_LONG_STRIPS
from benchmarks.results import Result
from benchmarks.sender import stream
from tests.rig.bridges import resident_mb

_STEP_S = 5


def idle(seconds: float) -> Iterator[Result]:
    with contenders.ledbridge(FOUR_LONG_STRIPS) as process:
        before = contenders.cpu_seconds(process)
        time.sleep(seconds)
        cpu = (contenders.cpu_seconds(process) - before) / seconds
    yield Result("idle, 4 x 680 SM16703SP", f"{cpu:.2%} of a core", cpu < 0.01)


def soak(seconds: float) -> Iterator[Result]:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    sizes = []
    with contenders.ledbridge(FOUR_LONG_STRIPS) as process:
        for step in range(max(2, round(seconds / _STEP_S))):
            stream(range(FIRST - 24, FIRST + 40), 44, _STEP_S, first=step * 44 * _STEP_S)
            for path in ("metrics", "api/status"):
                with opener.open(f"http://127.0.0.1:9454/{path}") as response:
                    response.read()
            contenders.clear_devices()
            sizes.append(resident_mb(process.pid))
    warm = sizes[len(sizes) // 10]
    yield Result(
        f"memory over {seconds:.0f} s",
        f"{warm:.1f} MB after a tenth of it, {sizes[-1]:.1f} MB at the end, {max(sizes):.1f} MB at most",
        max(sizes) < 90 and sizes[-1] - warm < 1,
    )
