"""``ros-dra watch`` in real Chromium, against robot processes on loopback."""

import json
import re
import signal
import threading
from contextlib import ExitStack, contextmanager

import pytest
from chromium import *  # noqa: F403
from chromium import Hand, expect
from released import FIRST
from ros_support import ROS_DRA, TIMEOUT, loopback, ros_bench, running

# isort: split
from sensor_msgs.msg import BatteryState
from simulated_base import SimulatedBase
from std_msgs.msg import String
from teams import prepare, write_scenario

from ros_dra.cli.main import main
from ros_dra.nodes.topics import RADIO
from ros_dra.report.record.telemetry import read_telemetry
from ros_dra.storage.key_file import write_key

MARKUP = "<b>elm</b>"
ROBOTS = [
    {"name": "ash", "speed": 0.6},
    {"name": MARKUP, "speed": 0.3},
    {"name": "old", "speed": 0.3},
]


@contextmanager
def spinning(bench):
    """Keep the bench's nodes going while the test waits on the browser."""
    done = threading.Event()
    thread = threading.Thread(target=bench.until, args=(done.is_set, 10 * TIMEOUT))
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def address_of(watch):
    return next(line for line in watch.stdout if "Watch it at" in line).split()[-1]


def answer(page):
    page.get_by_role("button", name="Send", exact=True).click()
    expect(page.locator("#sending")).to_be_visible()
    expect(page.locator("#sending")).to_be_hidden(timeout=1000 * TIMEOUT)
    expect(page.locator("#complaint")).to_be_hidden()


def command(page, robot, verb, speed=None):
    Hand(page).control(robot, verb)
    if speed:
        page.get_by_label("m/s").fill(speed)
    answer(page)


@pytest.mark.slow
def test_a_real_team_is_shown_commanded_and_reported(page, tmp_path):
    release = FIRST.check_out(tmp_path / "release")
    write_key(key := tmp_path / "team.key")
    prepared = prepare(tmp_path, size=(6, 3), robots=ROBOTS, rate=4)
    team = prepared.scenario.path, f"--key={key}"
    robot = *ROS_DRA, "robot", *team, f"--journal={tmp_path}"
    out = tmp_path / "out"
    with ros_bench() as bench, ExitStack() as stack:
        start = lambda *words, **options: stack.enter_context(running(*words, **options))  # noqa: E731
        watch = start(*ROS_DRA, "watch", *team, "--port=0", f"--out={out}")
        page.goto(address_of(watch))
        expect(page.locator(".doing")).to_have_text(["not heard"] * 3)
        start(*robot, "--name=ash", "--pose=/odom", "--cmd-vel=/cmd_vel", "--battery=/charge")
        start(*robot, f"--name={MARKUP}", "--drive=route")
        first_release = start(*robot, "--name=old", "--drive=route", cwd=release)
        base = SimulatedBase(bench.probe, 1.25, 1.25)
        battery = bench.probe.create_publisher(BatteryState, "/charge", 1)
        bench.probe.create_timer(0.5, lambda: battery.publish(BatteryState(percentage=0.82)))
        moved = threading.Event()
        bench.probe.create_timer(0.1, lambda: base.travelled > 0.5 and moved.set())
        old_states = bench.collect(String, "/old/state", RADIO)
        stack.enter_context(spinning(bench))

        ash, elm, old = (page.locator(".robot").nth(k) for k in range(3))
        expect(page.locator(".doing")).to_contain_text(["in range"] * 3)
        expect(page.locator(".robot .name")).to_have_text(["ash", MARKUP, "old"])
        expect(page.locator(".robot .battery")).to_have_text(["battery 82%", "", ""])
        expect(page.locator(".robot .speed")).to_have_text(["0.60 m/s", "0.30 m/s", ""])
        expect(old.locator(".lap")).to_have_text(re.compile(r"\d+ s"))
        expect(page.locator("#radio")).to_have_text("3 links")
        expect(page.locator("#warning")).to_have_text(f"{MARKUP} has no pose.")
        assert not re.search("optimum|Cost gap|Crash|Loss", page.locator("body").inner_text())

        assert moved.wait(TIMEOUT)
        first_release.kill()
        command(page, "ash", "Speed", "0.5")
        expect(ash.locator(".speed")).to_have_text("0.50 m/s")
        expect(old.locator(".doing")).to_have_text(re.compile(r"silent \d+ s"))
        command(page, "old", "Retire")
        expect(old.locator(".doing")).to_have_text("retired")
        command(page, MARKUP, "Leave")
        expect(elm.locator(".doing")).to_have_text("left")
        command(page, MARKUP, "Join")
        expect(elm.locator(".doing")).to_contain_text("in range")

        expect(page.locator(".place").first).to_contain_text("ash: in range")
        Hand(page).press("Send a robot")
        Hand(page).point((0, 0))
        answer(page)
        Hand(page).press("Start a job")
        answer(page)

        watch.send_signal(signal.SIGINT)
        expect(page.locator("#state")).to_have_text("Finished")
        log = watch.communicate(timeout=TIMEOUT)[0]
    assert (watch.returncode, "Traceback" in log) == (0, False), log
    expect(page.locator(".robot button")).to_have_count(0)
    robots = json.loads((out / "summary.json").read_text())["robots"]
    assert [robot["standing"] for robot in robots] == ["member", "member", "retired"]
    assert len((out / "track.csv").read_text().splitlines()) > 3
    assert read_telemetry(old_states[-1].data, prepared.team).territory
    assert main(["export", str(out), "--ages"]) == 0
    assert main(["analyze", str(out)]) == 2
    page.goto((out / "report.html").as_uri())
    for event in (
        "ash has speed 0.5.",
        "sweep the whole floor, as job",
        "old is silent",
        f"{MARKUP} has left",
    ):
        expect(page.locator("#events")).to_contain_text(event)


@pytest.mark.slow
def test_a_keyed_team_with_no_key_or_another_gets_one_message(page, tmp_path):
    write_key(key := tmp_path / "team.key")
    write_key(other := tmp_path / "other.key")
    scenario = write_scenario(tmp_path, demand=60)
    robot = *ROS_DRA, "robot", scenario, f"--key={key}", f"--journal={tmp_path}", "--drive=route"
    command = *ROS_DRA, "watch", scenario, "--port=0", f"--out={tmp_path / 'out'}"
    with loopback(), running(*robot, "--name=scout"), running(*robot, "--name=fox"):
        for options, message in ([], "use a key"), ([f"--key={other}"], "have another key"):
            with running(*command, *options) as watch:
                page.goto(address_of(watch))
                expect(page.locator("#warning")).to_have_text(re.compile(f"^The robots {message}"))
                expect(page.locator('.menu [aria-disabled="false"]')).to_have_count(0)
                assert ("no controls" in page.locator("#source").inner_text()) == (not options)
                watch.terminate()
                expect(page.locator("#state")).to_have_text("Finished")
                log = watch.communicate(timeout=TIMEOUT)[0]
            assert (watch.returncode, message in log, "scout" in log) == (1, True, False), log


@pytest.mark.parametrize(
    ("option", "fault"),
    [("--port=70000", "--port"), ("--key=none.key", "keygen"), ("--out=scenario.yaml/x", "--out")],
)
def test_bad_input_gets_one_message(tmp_path, monkeypatch, capsys, option, fault):
    monkeypatch.chdir(tmp_path)
    with loopback():
        assert main(["watch", str(write_scenario(tmp_path, demand=60)), option]) == 2
    assert fault in capsys.readouterr().err
