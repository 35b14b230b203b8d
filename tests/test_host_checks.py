import pytest

from bridge.host.checks import check_host, check_timing
from tests.rig.mappings import compiled, output

PI4, PI5 = "Raspberry Pi 4 Model B Rev 1.5", "Raspberry Pi 5 Model B Rev 1.0"
PI4_FIX = "Add core_freq=500 and core_freq_min=500 under [all] in /boot/firmware/config.txt"


def put(root, name, text):
    (root / name).parent.mkdir(parents=True, exist_ok=True)
    (root / name).write_text(text)


def faults(root, model, config, *outputs):
    put(root, "sys/firmware/devicetree/base/model", model + "\0")
    put(root, "boot/firmware/config.txt", config)
    return [finding.text for finding in check_timing(compiled(*outputs), root) if finding.level != "ok"]


@pytest.mark.parametrize(
    ("model", "config", "fix"),
    [
        (PI4, "", PI4_FIX),
        (PI4, "core_freq=500\n#core_freq_min=500", PI4_FIX),
        (PI4, "[pi3]\ncore_freq_fixed=1", PI4_FIX),
        (PI4, "hdmi_enable_4kp60=1\ncore_freq_min=500", "core_freq_min=550"),
        (PI4, "[cm4]\nx=1\n[pi4]\ncore_freq=500\r\ncore_freq_min=500", None),
        (PI4, "core_freq_fixed=1", None),
        (PI4, "include pinned.txt", None),
        ("Raspberry Pi 400 Rev 1.0", "", PI4_FIX),
        ("Raspberry Pi Compute Module 4 Rev 1.1", "", PI4_FIX),
        ("Raspberry Pi 3 Model B Plus Rev 1.3", "", "Add core_freq=250 under"),
        ("Raspberry Pi Zero 2 W Rev 1.0", "", "Add core_freq=250 under"),
        ("Raspberry Pi Zero W Rev 1.1", "core_freq=250", None),
        ("Raspberry Pi Model B Rev 2", "", None),
        (PI5, "", None),
        ("Radxa ROCK 4", "", None),
    ],
)
def test_an_unpinned_core_clock_is_found_with_its_fix(tmp_path, model, config, fix):
    put(tmp_path, "boot/firmware/pinned.txt", "force_turbo=1")
    found = faults(tmp_path, model, config, output())
    assert found == [] if fix is None else fix in found[0] and "full white" in found[0]


def test_clocked_chips_mind_neither_the_core_clock_nor_dma(tmp_path):
    assert faults(tmp_path, PI4, "", output("apa102"), output("sm16106")) == []


def test_a_single_wire_chain_on_a_bus_without_dma(tmp_path):
    (text,) = faults(tmp_path, PI4, "core_freq_fixed=1", output(), output())
    assert '"out1" is on SPI1, which has no DMA' in text
    put(tmp_path, "sys/class/spi_master/spi1/of_node/dmas", "")
    assert faults(tmp_path, PI4, "core_freq_fixed=1", output(), output()) == []


def test_a_fifth_bus_on_a_pi_5(tmp_path):
    assert faults(tmp_path, PI5, "", *[output()] * 4) == []
    assert "four buses" in faults(tmp_path, PI5, "", *[output()] * 5)[0]


def test_an_http_address_that_this_host_lacks(tmp_path):
    mapping = compiled(output(device="preview"), input={"bind": "127.0.0.1"}, http={"bind": "192.0.2.77"})
    assert any("has no 192.0.2.77" in finding.text for finding in check_host(mapping, tmp_path))


def test_a_small_receive_buffer_a_missing_interface_and_a_missing_token(tmp_path):
    put(tmp_path, "proc/sys/net/core/rmem_max", "212992\n")
    settings = {"input": {"bind": "127.0.0.1"}, "sacn": {"interfaces": ["eth99"]}, "http": {"token_file": "nowhere"}}
    found = {
        finding.topic: finding.text for finding in check_host(compiled(output(device="preview"), **settings), tmp_path)
    }
    assert "net.core.rmem_max=4194304" in found["receive buffer"]
    assert "no eth99" in found["network"] and "/dev/urandom" in found["token"]
