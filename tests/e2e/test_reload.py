import signal

from tests.rig import packets
from tests.rig.bridges import until
from tests.rig.mappings import output


def playing(bridge):
    bridge.start().send(packets.artdmx(0, [200, 100, 50] * 2))  # once: it stays a source for 10 s
    bridge.devices[0].shows([200, 100, 50])
    bridge.logs("appeared")
    return bridge


def test_an_edit_is_applied_with_no_dark_frame_and_no_lost_source(make_bridge):
    bridge = playing(make_bridge(output(on_loss="blackout")))
    (device,) = bridge.devices
    since = len(device.messages()) - 1
    bridge.write(output(name="renamed", order="BGR", on_loss="blackout"))
    bridge.reload()
    device.shows([50, 100, 200])
    assert all(all(look.values) for look in device.looks(since))
    assert bridge.metric("output_signal", output="renamed") == 1 and bridge.log.count("appeared") == 1


def test_an_output_that_moves_to_another_universe_waits_for_it_rather_than_go_dark(make_bridge):
    bridge = playing(make_bridge(output()))
    (device,) = bridge.devices
    since = len(device.messages()) - 1
    bridge.write(output(pixels=[{"universe": 2}]))
    bridge.process.send_signal(signal.SIGHUP)
    until(lambda: len(bridge.status()["universes"]) == 2)
    bridge.sacn([1, 2, 3], universe=2)
    device.shows([1, 2, 3])
    assert all(all(look.values) for look in device.looks(since))


def test_a_bad_file_leaves_the_old_one_running_and_says_so_everywhere(make_bridge):
    bridge = playing(make_bridge(output()))
    for outputs, words in (
        ([output(gama=2)], "Did you mean gamma?"),
        ([output(order="BGR"), output()], "does not exist"),
    ):
        bridge.write(*outputs)
        bridge.reload()
        assert words in bridge.log and words in bridge.hints() and bridge.metric("reload_success") == 0
    bridge.send(packets.artdmx(0, [1, 2, 3]))
    bridge.devices[0].shows([1, 2, 3])
    bridge.write(output())
    bridge.reload()
    assert bridge.metric("reload_success") == 1 and "reload" not in bridge.hints()


def test_a_removed_output_and_a_shortened_chain_are_blanked_and_an_output_can_return(make_bridge):
    bridge = playing(make_bridge(output(chips=2), output()))
    kept, removed = bridge.devices
    bridge.write(output())
    bridge.reload()
    removed.shows([0, 0, 0])
    until(lambda: kept.last().values == [200, 100, 50])
    assert [look.values for look in kept.looks() if len(look.values) == 6][-1] == [200, 100, 50, 0, 0, 0]
    assert {each.labels["output"] for each in bridge.samples() if "output" in each.labels} == {"out0"}
    bridge.write(output(), output())
    bridge.reload()
    removed.shows([200, 100, 50])


def test_a_setting_that_needs_a_restart_is_named_and_the_rest_is_applied(make_bridge):
    bridge = playing(make_bridge(output()))
    bridge.write(output(brightness=0.5), http={"port": 1234})
    bridge.reload()
    bridge.devices[0].shows([100, 50, 25])
    bridge.logs("Restart ledbridge to apply http.port")
    assert bridge.status()["reload"] == {"ok": True, "error": None, "restart_needed": ["http.port"]}


def test_a_new_multicast_universe_is_joined(make_bridge, lan):
    desk, node = lan
    bridge = make_bridge(output(), host=node).start()
    bridge.write(output(pixels=[{"universe": 7}]))
    bridge.reload()
    with desk.socket("10.7.0.1") as sock:
        sock.sendto(packets.sacn(7, [9]), ("239.255.0.7", 5568))
    bridge.devices[0].shows([9])
