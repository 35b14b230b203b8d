"""Real senders: QLC+, OLA, the sacn package and pyartnet."""

import asyncio
import re
import subprocess
import tempfile
from pathlib import Path

import pytest
import sacn
from pyartnet import ArtNetNode

from tests.rig import needs, ola
from tests.rig.bridges import until
from tests.rig.mappings import ROOT, output

SCENE = Path(__file__).with_name("scene.qxw")


@pytest.mark.parametrize("first", ["ledbridge", "qlcplus"])
@pytest.mark.parametrize("protocol", ["artnet", "sacn"])
def test_a_qlcplus_scene_sets_colours_and_gains_on_all_four_chips(
    make_bridge, private_host, qlcplus, tmp_path, protocol, first
):
    bridge = make_bridge(text=(ROOT / "mappings/mixed-rig.toml").read_text(), host=private_host)
    unused = "E1.31" if protocol == "artnet" else "ArtNet"
    workspace = tmp_path / "scene.qxw"
    workspace.write_text(re.sub(f'<Output Plugin="{unused}".*</Output>', "", SCENE.read_text()))
    if first == "ledbridge":
        bridge.start()
    qlcplus(workspace)
    if first == "qlcplus":
        until(lambda: "qlcplus" in subprocess.check_output(["ss", "-uapn"], text=True), 30)
        bridge.start()

    strip, cove, wash, sign = bridge.devices
    assert strip.shows([255, 128, 1, 10, 20, 30], seconds=30).values[6:] == [0] * 174
    cove.shows([9, 200, 7, 6, 0], gains=(15, 8, 4, 0))
    wash.shows([65535, 257, 32896, 0, 514, 0], gains=(14, 7, 3, 0, 11))
    assert sign.shows([1, 0, 1]).values[3:] == [0] * 28 + [1]
    assert [s["protocol"] for universe in bridge.status()["universes"] for s in universe["sources"]] == [protocol] * 2


@pytest.fixture
def sacn_package(cleanup):
    def start(host, address, *universes, **fields):
        with host.entered():
            sender = sacn.sACNsender(address, 0, "sacn package", fps=50, universeDiscovery=False)
        cleanup.callback(sender.stop)
        for universe in universes:
            sender.activate_output(universe)
            for name, value in fields.items():
                setattr(sender[universe], name, value)
        sender.start()
        return sender

    return start


def test_the_sacn_package_with_per_address_priority_and_termination(make_bridge, private_host, sacn_package):
    bridge = make_bridge(output(), host=private_host).start()
    sacn_package(private_host, "127.0.0.1", 1, dmx_data=(10, 10, 10))
    slot_priorities = (150, 0, 50) + (0,) * 509
    other = sacn_package(private_host, "127.0.0.1", 1, dmx_data=(1, 99, 99), per_address_priority=slot_priorities)
    bridge.devices[0].shows([1, 10, 10])
    other.deactivate_output(1)
    bridge.devices[0].shows([10, 10, 10], seconds=2)


def test_unicast_data_with_multicast_sync_as_ledfx_sends_it(make_bridge, lan, sacn_package):
    desk, node = lan
    bridge = make_bridge(output(chips=171), host=node).start()
    sender = sacn_package(desk, "10.7.0.1", 1, 2, destination="10.7.0.2", dmx_data=(7,))
    sender.manual_flush = True

    def synced():
        sender.flush()
        return [source["sync"] for source in bridge.status()["universes"][0]["sources"]] == ["on"]

    until(synced)
    sender[1].dmx_data, sender[2].dmx_data = (8,), (9,)
    sender.flush()
    assert bridge.devices[0].shows([8]).values[510] == 9


@pytest.mark.parametrize("synchronous", [False, True])
def test_pyartnet_with_16_bit_channels(make_bridge, synchronous):
    bridge = make_bridge(output("sm16825e", current_ma=61, pixels=[{"universe": 2, "bits": 16}])).start()

    async def play():
        async with ArtNetNode.create("127.0.0.1", bridge.ports["artnet"]) as node:
            node.set_synchronous_mode(synchronous)
            channel = node.add_universe(1).add_channel(1, 5, byte_size=2, byte_order="big")
            for values in ([9] * 5, [1, 256, 4660, 65534, 0]):
                channel.set_values(values)
                await asyncio.to_thread(bridge.devices[0].shows, values)

    asyncio.run(play())
    assert bridge.status()["universes"][0]["sources"][0]["sync"] == ("on" if synchronous else "off")


def test_olas_artnet_output_finds_us_by_polling_and_sends(make_bridge, lan, spawn, cleanup):
    desk, node = lan
    olad = needs.program("olad", "ola")
    bridge = make_bridge(output(pixels=[{"universe": 4}]), host=node).start()
    folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
    ola.configure(folder, artnet="ip = 10.7.0.1\nalways_broadcast = false")
    with desk.entered():
        spawn(*ola.command(folder, olad))
        device = until(lambda: re.findall(r"Device (\d+): ArtNet", ola.devices()), 20)[0]
        subprocess.run(["ola_patch", "-d", device, "-p", "0", "-u", "3"], check=True)
        set_levels = ["ola_streaming_client", "-u", "3", "-d", "11,22,33"]
        bridge.devices[0].shows([11, 22, 33], seconds=30, meanwhile=lambda: subprocess.run(set_levels, check=True))
