"""Whom the editor's server answers, and what it makes of bad requests."""

import json
from http.client import HTTPConnection

import pytest
from hypothesis import given
from hypothesis import strategies as st

from picoreed_tools.bench.browser import unheard_editor
from picoreed_tools.engine import Engine


@pytest.fixture(scope="module")
def server():
    with Engine("wt11") as engine, unheard_editor(engine) as server:
        yield server


def status(server, name="view", body="{}", token=None, method="POST", **headers):
    connection = HTTPConnection(*server.server_address, timeout=20)
    connection.request(method, f"/{server.token if token is None else token}/{name}", body, headers)
    with connection.getresponse() as response:
        response.read()
    connection.close()
    return response.status


def test_it_listens_on_loopback_and_answers_its_own_page(server):
    assert server.server_address[0] == "127.0.0.1"
    assert status(server) == status(server, Origin=f"http://{server.host}") == 200


@pytest.mark.parametrize("method", ["GET", "POST"])
@pytest.mark.parametrize(
    "change",
    [
        {"token": ""},
        {"token": "x" * 24},
        {"Host": "other.invalid"},
        {"Origin": "http://other.invalid"},
        {"Origin": "null"},
    ],
)
def test_any_other_token_host_or_origin_is_refused(server, method, change):
    assert status(server, "", "", method=method, **change) == 403


def test_only_the_page_s_files_and_the_editor_s_actions_can_be_had(server):
    assert [status(server, name, "", method="GET") for name in ("main.js", "../server.py")] == [200, 404]
    assert status(server, "close") == status(server, "view", "not JSON") == 400
    assert status(server, "open?name=big", "", **{"Content-Length": str(65 << 20)}) == 413


def test_a_refusal_gives_its_cause_in_words(server):
    for path, cause in (f"/{server.token}/match?name=a.wav&key=200", b"from 0 to 127"), ("/old/", b"has printed"):
        connection = HTTPConnection(*server.server_address, timeout=20)
        connection.request("POST", path, "")
        with connection.getresponse() as response:
            assert response.headers.get_content_type() == "text/plain" and cause in response.read()
        connection.close()


VALUES = (
    st.none() | st.integers(-2, 300) | st.sampled_from(["voice", "setup", "module:0", "module:5", "first", "é", 0.5])
)


@given(st.data())
def test_no_request_stops_the_editor(server, data):
    for name in data.draw(st.lists(st.sampled_from(sorted(server.editor.actions.keys() - {"send_file"})), max_size=3)):
        code = server.editor.actions[name].__code__
        arguments = {each: data.draw(VALUES) for each in code.co_varnames[1 : code.co_argcount]}
        if name == "set":
            arguments["values"] = {data.draw(st.sampled_from(["feedback", "tune", "x"])): arguments["values"]}
        assert status(server, name, json.dumps(arguments)) in (200, 400, 409)
    assert status(server) == status(server, "catalogue") == 200
