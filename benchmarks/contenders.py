"""Start the programs under test, and read what they cost and what they wrote."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tests.rig import ola as ola_rig
from tests.rig.bridges import COMMAND, until
from tests.rig.mappings import toml
from tests.rig.wire import Log

Process = subprocess.Popen[bytes]
WS2801_SPEED_HZ = 4_000_000


def cpu_seconds(process: Process) -> float:
    """User and system time of all its threads, in the scheduler's nanoseconds."""
    return sum(int(path.read_text().split()[0]) for path in Path(f"/proc/{process.pid}/task").glob("*/schedstat")) / 1e9


def clear_devices() -> None:
    for device in Path("/dev").glob("spidev*"):
        os.truncate(device, 0)


def writes(bus: int) -> list[tuple[float, bytes]]:
    """When each write began, and its bytes."""
    return [(message[0].start_ns / 1e9, message[0].data) for message in Log(f"/dev/spidev{bus}.0").new_messages()]


@contextmanager
def _running(line: list[str], log: Path) -> Iterator[Process]:
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with log.open("wb") as stream, subprocess.Popen(line, stderr=stream, env=env) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def ledbridge(outputs: list[dict[str, Any]], through_dgram: bool = False) -> Iterator[Process]:
    program = [sys.executable, "-m", "benchmarks.through_dgram"] if through_dgram else [COMMAND, "run"]
    with tempfile.TemporaryDirectory() as folder:
        mapping, log = Path(folder, "rig.toml"), Path(folder, "log")
        mapping.write_text(toml(*outputs))
        with _running([*program, str(mapping)], log) as process:
            until(lambda: "is running" in log.read_text(), 30, log.read_text)
            time.sleep(0.3)
            yield process


@contextmanager
def ola(buses: int) -> Iterator[Process]:
    """Universe n drives 170 WS2801 pixels on bus n - 1."""
    spi = "".join(
        f"spidev{n}.0-spi-speed = {WS2801_SPEED_HZ}\nspidev{n}.0-0-pixel-count = 170\nspidev{n}.0-0-personality = 1\n"
        for n in range(buses)
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ola_rig.configure(folder, e131=f"ip = 10.99.0.1\ninput_ports = {buses}\noutput_ports = 0", spi=spi)
        with _running(ola_rig.command(folder), folder / "log") as process:
            time.sleep(2)  # asked any sooner, its client starts a second daemon
            devices = ola_rig.devices()
            sacn = re.findall(r"Device (\d+): E1.31", devices)[0]
            for n in range(buses):
                bus = re.findall(rf"Device (\d+): .*\n.*spidev{n}\.0", devices)[0]
                subprocess.run(["ola_patch", "-d", sacn, "-p", str(n), "-i", "-u", str(n + 1)], check=True)
                subprocess.run(["ola_patch", "-d", bus, "-p", "0", "-u", str(n + 1)], check=True)
            yield process
