import http.client
import json
import socket
import threading

import pytest
from jobs_on_disk import write_deck
from synthetic import DEMO

from gprhyp_plugin.cli.view import open_session
from gprhyp_plugin.project.opening import remember
from gprhyp_plugin.workbench.server import Workbench


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    session = open_session([str(DEMO)], folder / "out", {"offset": 0.04})
    session.load()
    session.save()
    (folder / "secret.txt").write_text("secret")
    (folder / "out/mine.txt").write_text("secret")
    with Workbench(session) as one:
        threading.Thread(target=one.serve_forever, daemon=True).start()
        yield one
        one.shutdown()


def fetch(server, path, body=None, **headers):
    connection = http.client.HTTPConnection(*server.server_address)
    headers = {"Content-Type": "application/json"} | {
        k.replace("_", "-"): v for k, v in headers.items()
    }
    connection.request("GET" if body is None else "POST", path, body and json.dumps(body), headers)
    response = connection.getresponse()
    return response.status, response.read()


def rejection():
    return {"units": "mm", "line": 1, "action": "reject", "number": 1}


def test_it_listens_on_loopback_with_a_new_token_each_time(server):
    with Workbench(server.session) as other:
        assert other.token != server.token
    assert (server.server_address[0], len(server.token) >= 32) == ("127.0.0.1", True)
    assert fetch(server, f"/{server.token}/", Host="localhost:9000")[0] == 200  # through a tunnel


@pytest.mark.parametrize("token", ["", "wrong/", "%C3%A9/"])
def test_a_request_without_the_token_is_refused(server, token):
    for name in ("", "main.js", "files/targets.csv"):
        assert fetch(server, f"/{token}{name}")[0] == 403
    assert fetch(server, f"/{token}edit", rejection())[0] == 403
    assert not server.session.unsaved


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://example.org"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "example.org"},
        {"Host": "localhost.example.org", "Origin": "http://localhost.example.org"},
    ],
)
def test_another_origin_or_host_is_refused(server, headers):
    assert fetch(server, f"/{server.token}/", **headers)[0] == 403
    assert fetch(server, f"/{server.token}/edit", rejection(), **headers)[0] == 403
    assert not server.session.unsaved


@pytest.mark.parametrize(
    "name", ["files/../secret.txt", "files/%2e%2e/secret.txt", "files/mine.txt", "../server.py"]
)
def test_only_the_results_are_served(server, name):
    assert fetch(server, f"/{server.token}/files/targets.csv")[1].startswith(b"source,")
    assert fetch(server, f"/{server.token}/{name}")[0] == 404


def test_a_malformed_or_outdated_request_changes_nothing(server):
    edit = f"/{server.token}/edit"
    assert fetch(server, edit, rejection(), Content_Type="text/plain")[0] == 400
    assert fetch(server, edit, {"folder": "/"})[0] == 400
    assert fetch(server, f"/{server.token}/_load", {"a": 1})[0] == 400
    for wrong, reason in (
        ({"number": 99}, b"no target 99"),
        ({"line": 7}, b"choose a line"),
        ({"line": 0}, b"no objects"),
        ({"units": "yd"}, b"units must be"),
        ({"action": "burn"}, b"action must be"),
        ({"action": "set"}, b"change a value"),
        ({"action": "core", "values": {"cover": "1,200"}}, b"two ways"),
        ({"action": "core", "values": {"cover": "1/0"}}, b"not a length"),
        ({"action": "core", "values": {"cover": "-3"}}, b"cannot be -3 mm"),
    ):
        assert reason in fetch(server, edit, rejection() | wrong)[1]
    assert b"no longer" in fetch(server, f"/{server.token}/use", {"units": "mm", "key": "a"})[1]
    assert not server.session.unsaved


def test_a_busy_port_and_a_bad_file_are_named(gprhyp):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = gprhyp("view", DEMO, "--no-browser", "--port", taken.getsockname()[1])
    assert (outcome.status, "cannot be used" in outcome.err) == (1, True)
    outcome = gprhyp("view", "missing.DZT", "--no-browser")
    assert (outcome.status, "missing.DZT" in outcome.err) == (1, True)


def test_lines_with_places_open_as_a_grid_only_where_one_was_made_of_them(gprhyp):
    write_deck()
    given = {"line_spacing": 0.1}
    assert open_session(["deck"], None, given).project.command == "analyze"
    earlier = open_session(["deck"], None, given, as_grid=True)
    remember(earlier.project, print)
    again = open_session(["deck"], None, given)
    assert (again.project.command, again.folder) == ("grid", earlier.folder)
