"""The live view's server, without a browser."""

import json
import re
import socket
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from watching import Run

from ros_dra.report.page.live import LiveView
from ros_dra.scenario.model import Event

JSON = {"Content-Type": "application/json"}


class Served:
    def __init__(self, run, port=0):
        self.run, self.controls = run, []
        self.view = LiveView(run.recorder, port, self.controls.append)
        self.port = urlsplit(self.view.url).port
        self.token = re.search('data-token="(.+)"', self.ask("/").read().decode())[1]
        run.after_tick = self.view.update

    def ask(self, path, body=None, headers=JSON):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=30)
        connection.request("GET" if body is None else "POST", path, body, headers)
        return connection.getresponse()

    def control(self, body, headers=JSON):
        return self.ask(f"/control?token={self.token}", body, headers)

    def stream(self):
        """Open the stream, and read up to the end of its setting."""
        stream = self.ask(f"/stream?token={self.token}")
        assert next_message(stream)[0] == "setting"
        return stream


def next_message(stream):
    kind = next(line for line in stream if line.startswith(b"event: "))
    return kind[7:].decode().strip(), json.loads(stream.readline()[6:])


@pytest.fixture
def served(tmp_path):
    served = Served(Run(tmp_path, demand=60))
    yield served
    served.view.close()


def test_a_control_can_slow_the_wheels(served):
    assert served.control('{"robot": "mule", "actual_speed": 0.1}').status == 200
    assert served.controls == [Event(0, 1, "actual_speed", 0.1)]


def test_a_control_arrives_as_a_checked_event(served):
    for body in ({"robot": "mule", "speed": 0.3}, {"robot": "fox", "action": "crash"}, {"loss": 1}):
        assert served.control(json.dumps(body)).status == 200
    assert served.controls == [
        Event(0, 1, "speed", 0.3),
        Event(0, 2, "action", "crash"),
        Event(0, None, "loss", 1),
    ]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('{"robot": "mole", "speed": 1}', "Did you mean 'mule'"),
        ('{"robot": "mule", "speed": 0}', "out of range"),
        ('{"robot": "mule", "cost": "a.b:c"}', "not a key"),
        ('{"range": 3, "loss": 2}', "out of range"),
        ('{"range": NaN}', "range"),
        ('{"range": true}', "range"),
        ('{"range": [1]}', "a list"),
        ("{}", "nothing changes"),
        ("[]", "send an object"),
        (b"\xff", "send an object"),
        ("[" * 1990, "send an object"),
        (" " * 2001, "at most 2000 bytes"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_control_is_refused_whole_with_its_cause(served, body, cause):
    answer = served.control(body)
    assert (answer.status, served.controls) == (400, [])
    assert cause in answer.read().decode()


@pytest.mark.parametrize(
    "foreign",
    [
        {"Origin": "http://other.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Host": "other.test", "Origin": "http://other.test"},
        {"Host": "localhost.other.test"},
    ],
)
def test_another_site_gets_nothing_even_with_the_token(served, foreign):
    assert served.ask("/", headers=foreign).status == 403
    assert served.ask(f"/stream?token={served.token}", headers=foreign).status == 403
    assert served.control('{"range": 1}', JSON | foreign).status == 403
    assert served.controls == []


def test_the_data_and_the_controls_need_the_token_and_json(served):
    for query in ("", "?token=", "?token=wrong"):
        assert served.ask(f"/stream{query}").status == 403
        assert served.ask(f"/control{query}", '{"range": 1}').status == 403
    assert served.control('{"range": 1}', {"Content-Type": "text/plain"}).status == 415
    assert served.controls == []


def test_the_page_works_through_a_tunnel_on_another_port(served):
    tunnel = {"Host": "localhost:9", "Origin": "http://localhost:9"}
    assert served.control('{"range": 1}', JSON | tunnel).status == 200


def test_a_busy_port_gives_way_to_a_free_one_with_its_own_token(served, tmp_path):
    second = Served(Run(tmp_path / "second", demand=60), served.port)
    second.view.close()
    assert second.port != served.port
    assert second.token != served.token


def test_the_port_is_free_again_after_close(served):
    served.view.close()
    with closing(socket.create_server(("127.0.0.1", served.port))) as successor:
        assert successor.getsockname()[1] == served.port


def test_no_frame_is_made_for_nobody_and_few_for_a_page(served, monkeypatch):
    recorder, taken = served.run.step().recorder, []
    sample = recorder.sample
    monkeypatch.setattr(recorder, "sample", lambda: taken.append(1) or sample())
    served.view.update()
    assert taken == []
    with closing(served.stream()) as stream:
        monkeypatch.setattr("ros_dra.report.page.live.time.monotonic", lambda: 1e12)
        for _ in range(100):
            served.view.update(2.5)
        assert taken == [1]
        assert next_message(stream)[1]["pace"] == 2.5


def test_the_ticks_between_two_updates_are_not_lost(served, monkeypatch):
    served.run.after_tick = lambda: None
    with closing(served.stream()) as stream:
        for now, times in ((1e12, [0, 0.5, 1]), (2e12, [1.5, 2, 2.5])):
            monkeypatch.setattr("ros_dra.report.page.live.time.monotonic", lambda now=now: now)
            served.run.step(3)
            served.view.update()
            assert [frame["time"] for frame in next_message(stream)[1]["frames"]] == times


def test_a_run_that_never_began_can_finish(served):
    with closing(served.stream()) as stream:
        served.view.finish()
        assert next_message(stream) == ("end", "")
    assert served.control('{"range": 1}').status == 400
