"""Every control of the live page, at three widths, by mouse, by touch and by keyboard."""

from contextlib import closing

import pytest
from chromium import *  # noqa: F403
from chromium import Hand, expect
from teams import BODY, StandingTeam, prepare
from watching import Run

from ros_dra.report.page.live import LiveView
from ros_dra.report.record.watch_recorder import WatchRecorder
from ros_dra.team.orders import Order

MEANS = {390: "touch", 1024: "keyboard", 1440: "mouse"}
HALL = [{"name": "hall", "area": [[4, -7], [6, -7], [6, -5], [4, -5]]}]
each_way = pytest.mark.parametrize(
    ("width", "means", "has_touch"),
    [
        pytest.param(w, m, m == "touch", marks=[] if MEANS[w] == m else [pytest.mark.long])
        for w in MEANS
        for m in MEANS.values()
    ],
)
pytestmark = pytest.mark.slow


def assert_usable(page, width):
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    sizes = page.locator("button:visible").evaluate_all(
        "all => all.map((it) => [it.offsetHeight, it.scrollWidth - it.clientWidth])"
    )
    assert all(height >= (44 if width < 600 else 30) and not cut for height, cut in sizes)
    assert page.locator(".gauge").first.bounding_box()["width"] > 40


@each_way
def test_each_changes_a_simulation(page, watch, tmp_path, width, means, has_touch):
    page.set_viewport_size({"width": width, "height": 800})
    run, hand = Run(tmp_path, body=BODY, zones=HALL), Hand(page, means)
    view, log = watch(run), run.recorder.event_log

    def expect_event(words):
        since = log.count
        run.until(lambda: any(words in text for _, text in log.captions[since:]))

    for verb, words in (
        *(("Slow", "wheels slow"), ("Full speed", "wheels recover")),
        *(("Pause", "scout: pause"), ("Resume", "scout: resume")),
        *(("Crash", "crash"), ("Start", "restart"), ("Crash", "crash"), ("Retire", "retire")),
    ):
        offered = page.locator(f'[aria-label="{verb}: scout"][aria-disabled="false"]')
        run.until(offered.count)
        hand.control("scout", verb)
        if verb == "Retire":
            hand.press("Send")
        expect_event(words)
    assert_usable(page, width)
    for name, words in (("Pause all", "team: pause"), ("Resume all", "team: resume")):
        hand.press(name)
        expect_event(words)
    hand.press("Start a job")
    hand.press(page.get_by_label("hall"), "Space")
    hand.press("Send")
    expect_event("sweep hall")
    hand.press("Send a robot")
    hand.point((1, 1))
    expect_event("told to visit 7.")
    for name, words in (("Go home", "wait at home"), ("Patrol", "to patrol")):
        hand.press(name)
        hand.press("Send")
        expect_event(words)
    hand.press("Drop a box")
    hand.point((3, 0), (5, 2))
    expect_event("is blocked")
    run.until(page.locator("#boxes").is_visible)
    hand.press("Remove")
    expect_event("is clear again")
    assert [*run.recorder.truth.boxes, *run.recorder.truth.boxes_due] == []
    for slider, words in (("#loss", "loss 1"), ("#range", "range 40")):
        hand.slide_to_the_end(slider)
        expect_event(words)

    view.finish()
    for layer in ("Longest waits", "Territories", "Age"):
        hand.press(layer)
        expect(hand.button(layer)).to_have_attribute("aria-pressed", "true")
    end = page.input_value("#slider")
    hand.press("Play")
    hand.press("Play")
    assert float(page.input_value("#slider")) < float(end)
    hand.slide_to_the_end("#slider")
    assert float(page.input_value("#slider")) == pytest.approx(float(end), rel=0.02)
    hand.press(page.locator(".place").first)
    assert float(page.input_value("#slider")) < float(end)
    assert_usable(page, width)


@each_way
def test_each_of_a_watch_asks_and_then_sends(page, tmp_path, width, means, has_touch):
    page.set_viewport_size({"width": width, "height": 800})
    team, hand, sent = StandingTeam(prepared := prepare(tmp_path)), Hand(page, means), []
    recorder = WatchRecorder(prepared, keyed=True)
    team.robots[1].pause(1, True)
    team.robots[1].leave()
    with closing(LiveView(recorder, 0, sent.append)) as view:

        def until(condition):
            for _ in range(2000):
                if condition():
                    return
                team.sent.clear()
                for packet in team.run(1).sent:
                    if packet.header.robot != 2:
                        recorder.team.hear_packet(recorder.ticks / 2, packet)
                recorder.record(recorder.ticks / 2)
                view.update()
            raise AssertionError("the condition never held")

        def answer():
            assert not sent
            hand.press("Send")
            until(lambda: page.is_hidden("#sending") and sent)
            event = sent.pop()
            return Order.from_numbers(event.order).kind.name if event.order else event[1:4]

        team.robots.pop()
        page.goto(view.url)
        for robot, name, verb in (
            *((0, "scout", "Pause"), (0, "scout", "Leave")),
            *((1, "mule", "Resume"), (1, "mule", "Join"), (2, "fox", "Retire")),
        ):
            until(page.locator(f'[aria-label="{verb}: {name}"][aria-disabled="false"]').count)
            hand.control(name, verb)
            assert answer() == (robot, "action", verb.lower())
        hand.control("scout", "Speed")
        page.get_by_label("m/s").fill("0.4")
        assert answer() == (0, "speed", 0.4)
        assert_usable(page, width)
        hand.press("Go home")
        hand.press("Cancel")
        for name, effect in (
            *(("Pause all", (None, "action", "pause")), ("Resume all", (None, "action", "resume"))),
            *(("Start a job", "SWEEP"), ("Patrol", "PATROL"), ("Go home", "IDLE")),
        ):
            hand.press(name)
            assert answer() == effect
        hand.press("Send a robot")
        hand.point((1, 1))
        assert answer() == "VISIT"


def test_no_stray_gesture_drops_a_box_and_one_is_removed_alone(page, watch, tmp_path):
    run, hand = Run(tmp_path, body=BODY), Hand(page)
    watch(run)

    def boxes():
        return [*run.recorder.truth.boxes, *run.recorder.truth.boxes_due]

    def drag(start, end, button="left"):
        frame = page.locator("#map").bounding_box()
        for (x, y), change in ((start, page.mouse.down), (end, page.mouse.up)):
            page.mouse.move(frame["x"] + x * frame["width"], frame["y"] + y * frame["height"])
            change(button=button)

    drag((0.4, 0.4), (0.5, 0.5))
    hand.press("Drop a box")
    drag((0.4, 0.4), (0.5, 0.5), "right")
    drag((0.3, 0.99), (0.5, 0.99))
    expect(page.locator("#complaint")).to_contain_text("off the floor")
    for corners in (((0.6, 0.3), (0.8, 0.6)), ((0.62, 0.32), (0.66, 0.4))):
        hand.press("Drop a box")
        drag(*corners)
    run.until(lambda: page.locator("#box option").count() == 2)
    outer, inner = sorted(boxes())
    page.select_option("#box", index=boxes().index(outer))
    hand.press("Remove")
    run.until(lambda: boxes() == [inner])
    assert sum("is blocked" in text for _, text in run.recorder.event_log.captions) == 2


def test_a_double_click_and_a_run_of_keys_are_one_command_each(page, watch, tmp_path):
    run, hand = Run(tmp_path), Hand(page)
    watch(run)
    hand.control("scout", "Crash")
    run.until(lambda: "crashed" in page.locator(".doing").first.inner_text())
    hand.button("Crash: scout").click(force=True)
    for _ in range(4):
        page.press("#loss", "ArrowRight")
    run.until(lambda: run.recorder.truth.radio.loss == 0.2)
    given = [text for _, text in run.recorder.event_log.captions if ":" in text]
    assert given == ["scout: crash", "radio: loss 0.2"]
