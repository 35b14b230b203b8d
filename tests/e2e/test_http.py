import pytest

from tests.rig.mappings import output

RED = {"pattern": "solid", "colour": "red", "level": 255}


def test_a_pattern_starts_shows_in_the_status_and_stops(make_bridge):
    bridge = make_bridge(output(), output()).start()
    assert bridge.request("api/pattern", RED | {"outputs": ["out1"]})[0] == 200
    bridge.devices[1].shows([255, 0, 0])
    assert [each["showing"] for each in bridge.status()["outputs"]] == ["console", "pattern"]
    assert bridge.request("api/pattern", method="DELETE")[0] == 200
    bridge.devices[1].shows([0, 0, 0])
    bridge.request("api/pattern", RED | {"seconds": 0.5})
    bridge.devices[0].shows([255, 0, 0])
    bridge.devices[0].shows([0, 0, 0])


def test_a_bad_request_is_explained_and_changes_nothing(make_bridge):
    bridge = make_bridge(output()).start()
    for body, words in (
        ({"pattern": "chse"}, 'Did you mean "chase"?'),
        (RED | {"outputs": ["out0", "nope"]}, "Choose from out0"),
        (RED | {"seconds": 1e9}, "at most 3600"),
        (RED | {"level": "full"}, "level: "),
        ([], "body: "),
    ):
        status, text = bridge.request("api/pattern", body)
        assert status == 400 and words in text
    assert bridge.status()["outputs"][0]["showing"] == "console"


def test_what_another_web_site_can_make_a_browser_send_is_refused(make_bridge):
    bridge = make_bridge(output(), http={"hosts": ["Stage.Example.org"]}).start()
    for headers in (
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "script"},
        {"Host": "rebound.example", "Origin": "http://rebound.example"},
    ):
        for path, body in (("api/status", None), ("metrics", None), ("api/live", None), ("api/pattern", RED)):
            assert bridge.request(path, body, headers=headers)[0] == 403
    assert bridge.request("api/pattern", RED, headers={"Content-Type": "text/plain"})[0] == 415
    assert bridge.request("api/pattern", RED, headers={"X-Forwarded-For": "192.0.2.1"})[0] == 403
    assert bridge.status()["outputs"][0]["showing"] == "console"
    for host in ("localhost:9454", "pi.local", "[::1]:9454", "stage.example.org"):
        assert bridge.request("api/status", headers={"Host": host})[0] == 200
    assert bridge.request("", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"})[0] == 200


@pytest.mark.parametrize("has_token", [True, False])
def test_another_host_may_read_but_needs_the_token_to_control(make_bridge, lan, has_token):
    desk, node = lan
    bridge = make_bridge(output(), host=node, http={"bind": "0.0.0.0"} | ({"token_file": "token"} if has_token else {}))
    (bridge.folder / "token").write_text("open-sesame\r\n")
    bridge.start()
    with desk.entered():
        url = "http://10.7.0.2:9454/"
        assert bridge.request("api/status", url=url)[0] == 200
        offers = ({}, {"Authorization": "Bearer wrong"}, {"Authorization": "Bearer open-sesame"})
        answers = [bridge.request("api/pattern", RED, headers=headers, url=url)[0] for headers in offers]
    assert answers == ([401, 401, 200] if has_token else [403] * 3)
    bridge.devices[0].shows([255 * has_token])


def test_an_empty_token_file_is_refused_at_start(make_bridge):
    bridge = make_bridge(output(), http={"token_file": "token"})
    (bridge.folder / "token").write_text("\n")
    result = bridge.command("run", bridge.path)
    assert result.returncode == 1 and "at least 8" in result.stderr
