"""The live page and the report, in real headless Chromium."""

import io
import json
import re
from contextlib import closing
from urllib.parse import urlsplit

import numpy as np
import pytest
from chromium import *  # noqa: F403
from chromium import Hand, Relay, expect
from PIL import Image
from scipy.spatial import cKDTree
from watching import Run, tint_of

from ros_dra.report.page.live import LiveView
from ros_dra.report.palette import colour_of
from ros_dra.report.results.summary import revisit_times
from ros_dra.report.results.text import summary_text

MARKUP = ["</script><img src=x onerror=alert(1)>", "<b>$title &amp; '\"</b>", "<!-- ${x} 机器人"]


def open_report(page, run):
    page.goto((run.write() / "report.html").as_uri())
    expect(page.locator("#state")).to_have_text("Replay")


def summary_of(run):
    return json.loads((run.folder / "summary.json").read_text())


def shares(page):
    return [
        float(text.removesuffix(" m²") or "nan")
        for text in page.locator(".robot .share").all_inner_texts()
    ]


def doings(page):
    return page.locator(".doing").all_inner_texts()


def map_pixels(page):
    return np.asarray(Image.open(io.BytesIO(page.locator("#map").screenshot())).convert("RGB"))


def colours_at(page, points):
    """What the map shows at points of the world. The walls' extent gives the scale."""
    pixels = map_pixels(page)
    rows, columns = np.nonzero((np.abs(pixels - np.array([0x2A, 0x33, 0x42])) < 6).all(axis=2))
    (left, bottom), (right, top) = points[:4].min(axis=0), points[:4].max(axis=0)
    x = np.interp(points[4:, 0], (left, right), (columns.min(), columns.max()))
    y = np.interp(points[4:, 1], (bottom, top), (rows.max(), rows.min()))
    return pixels[y.round().astype(int), x.round().astype(int)].astype(float)


def corners_and_waypoints(run):
    corners = run.prepared.occupancy.to_world([(0, 0), (160, 0), (0, 80), (160, 80)])
    return np.vstack((corners, run.prepared.team.floor.points))


def test_the_live_page_follows_the_run_and_then_becomes_its_replay(page, watch, tmp_path):
    run = Run(tmp_path, time_scale=16)
    view = watch(run, pace=4.0)
    expect(page.locator("#state")).to_have_text("Live")
    expect(page.locator("#pace")).to_have_text("4× real time: this machine cannot keep up 16×")  # noqa: RUF001
    clock, picture = page.inner_text("#clock"), map_pixels(page)
    run.until(lambda: page.inner_text("#clock") != clock)
    assert (map_pixels(page) != picture).any()
    demand = run.prepared.team.demand
    run.until(lambda: shares(page) == pytest.approx(np.array([3, 1, 2]) * demand / 6, rel=0.02))
    expect(page.locator("#total")).to_have_text(f"{demand:.3f} of {demand:.3f} m²")
    expect(page.locator("#radio")).to_contain_text("3 links")

    view.finish()
    view.close()
    expect(page.locator("#state")).to_have_text("Finished")
    expect(page.locator("#summary")).to_be_visible()
    expect(page.get_by_role("button", name="Control")).to_have_count(0)
    page.fill("#slider", "0")
    expect(page.locator(".robot .share")).to_have_text([f"{demand / 3:.1f} m²"] * 3)


def test_a_slowed_robot_makes_the_team_uneven_until_it_has_given_up_floor(page, watch, tmp_path):
    run = Run(tmp_path)
    watch(run)
    Hand(page).control("scout", "Slow")
    run.until(lambda: "wheels slow to 0.3 m/s, and no robot is told" in page.inner_text("#caption"))
    assert run.simulation.robots[0].robot.capabilities.speed == 0.9
    run.until(lambda: "The team is uneven" in page.inner_text("#now"))
    run.step(200)
    # The robot must measure its speed, which it does in steps of 3%, on a lap with detours.
    run.until(lambda: shares(page)[0] == pytest.approx(run.prepared.team.demand / 4, rel=0.06))
    run.until(lambda: "uneven" not in page.inner_text("#now"))


def test_the_page_and_the_report_say_who_is_away(page, watch, tmp_path):
    run = Run(tmp_path, chargers=[[3.3, -4.3]])
    watch(run)
    Hand(page).control("fox", "Pause")
    run.until(lambda: doings(page)[2] == "paused")
    page.click("#show-territories")
    expect(page.locator("#away")).to_have_text("floor of those away: fox")
    expect(page.locator("#key-charger")).to_be_visible()
    run.step(6)
    open_report(page, run)
    expect(page.locator("#absences tr").nth(1)).to_contain_text("foxpaused")
    ends = [pieces[-1][-1, 0] for pieces in lap_lines(page)]
    assert ends[2] < ends[0] == ends[1]


def test_links_that_carry_nothing_are_not_shown_and_join_nobody(page, tmp_path):
    open_report(page, Run(tmp_path, radio={"range": 20, "loss": 1}).step(9))
    expect(page.locator("#radio")).to_contain_text("0 links")
    expect(page.locator("#method-figures b").nth(1)).to_have_text("0%")


def test_a_dead_robots_floor_leads_and_a_click_takes_the_replay_there(page, watch, tmp_path):
    events = [
        {"at": 30, "robot": "scout", "action": "crash"},
        {"at": 130, "robot": "scout", "action": "restart"},
    ]
    run = Run(tmp_path, cover=False, events=events, target=90).step(250)
    watch(run)
    oldest = page.locator(".place").first
    expect(oldest).to_contain_text("scout: crashed")
    within = re.match(
        r"([\d.]+)% of the floor is now within the target of 1:30", page.inner_text("#now")
    )
    lately = [at for sample in run.recorder.samples[-180:] for at in sample.truth.positions]
    metres = cKDTree(lately).query(run.prepared.team.floor.points)[0]
    assert 0.4 < float(within[1]) / 100 == pytest.approx(np.mean(metres < 0.3), abs=0.03)

    open_report(page, run.step(250))
    worst = summary_of(run)["longest_waits"][0]
    wait = "{}:{:02}".format(*divmod(round(worst["to"] - worst["from"]), 60))
    expect(page.locator("#figures")).to_contain_text(f"{wait}the longest wait of the whole run")
    expect(oldest).to_contain_text(re.compile(f"{wait} at .*scout: stopped 1:40"))
    oldest.click()
    assert worst["to"] - 2 < float(page.input_value("#slider")) < worst["to"]
    page.fill("#slider", "0")
    pins = np.argwhere((map_pixels(page) == (0xB3, 0x26, 0x1E)).all(axis=2))
    page.click("#map", position={"x": int(pins[0][1]), "y": int(pins[0][0])})
    assert float(page.input_value("#slider")) > 0


def test_a_failed_run_says_so_and_where_its_report_is(page, watch, tmp_path):
    view = watch(run := Run(tmp_path))
    run.recorder.failure = "The mobility process ended by SIGKILL, so the run has failed."
    view.finish(run.folder)
    expect(page.locator("#state")).to_have_text("Failed")
    expect(page.locator("#trouble")).to_have_text(run.recorder.failure)
    expect(page.locator("#kept")).to_contain_text(str(run.folder / "report.html"))


def test_a_page_says_when_it_has_no_news_and_reconnects(browser, tmp_path):
    run = Run(tmp_path, demand=60, events=[{"at": 0, "loss": 0.1}])
    with closing(LiveView(run.recorder, 0, None)) as view, closing(browser.new_page()) as page:
        run.after_tick = view.update
        with closing(Relay(urlsplit(view.url).port)) as relay:
            page.goto(f"http://127.0.0.1:{relay.port}/")
            run.until(lambda: page.inner_text("#state") == "Live")
            expect(page.locator("#state")).to_have_text("Held up")
        expect(page.locator("#trouble")).to_contain_text("The connection is lost")
        clock = page.inner_text("#clock")
        with closing(Relay(urlsplit(view.url).port, relay.port)):
            run.until(lambda: page.inner_text("#clock") != clock)
            expect(page.locator("#trouble")).to_be_hidden()
            expect(page.locator("#gap-chart .event")).to_have_text(["radio: loss 0.1"])


def test_many_events_still_have_marks(page, tmp_path):
    events = [{"at": k, "loss": k / 100} for k in range(50)]
    open_report(page, Run(tmp_path, demand=60, events=events).step(101))
    expect(page.locator("#gap-chart .event")).to_have_count(50)


def test_with_no_map_a_slowed_robot_is_told(page, watch, tmp_path):
    run = Run(tmp_path, demand=60)
    watch(run)
    for name, share in (("Slow", 15), ("Full speed", 30)):
        Hand(page).control("scout", name)
        run.until(lambda share=share: shares(page)[0] == pytest.approx(share, rel=0.02))
    assert [text for _, text in run.recorder.event_log.captions] == [
        "scout: speed 0.3",
        "scout: speed 0.9",
    ]


def test_only_wheels_that_fall_short_are_offered_full_speed(page, watch, tmp_path):
    robots = [
        {"name": "worn", "speed": 0.6, "actual_speed": 0.2},
        {"name": "small", "speed": 0.6, "body": "turtlebot3_burger"},
        {"name": "told", "speed": 0.6},
    ]
    run = Run(tmp_path, robots=robots, events=[{"at": 0, "robot": "told", "speed": 0.3}])
    watch(run)
    expect(page.locator('[aria-label^="Full speed"][aria-disabled="false"]')).to_have_count(1)
    expect(page.locator(".robot.slowed .name")).to_have_text(["worn"])
    Hand(page).control("worn", "Full speed")
    run.until(lambda: run.recorder.truth.speeds == [0.6, 0.22, 0.3])


def lap_lines(page):
    """Each robot's line, as its pieces' points."""
    paths = [page.get_attribute(f'#lap-chart [stroke="{colour_of(k)}"]', "d") for k in range(3)]
    return [
        [np.array(re.findall(r"([-\d.]+),([-\d.]+)", piece), float) for piece in d.split("M")[1:]]
        for d in paths
    ]


def test_the_live_lap_chart_grows_with_the_run(page, watch, tmp_path):
    run = Run(tmp_path)
    watch(run)
    expect(page.locator("#lap-chart .lap")).to_have_count(3)
    count = "document.querySelector('#lap-chart .lap').getAttribute('d').split('L').length"
    before = page.evaluate(count)
    run.until(lambda: page.evaluate(count) > before)
    expect(page.locator(".robot .lap")).to_have_text([re.compile(r"^lap \d+ s$")] * 3)


def test_the_report_shows_the_laps_part_and_meet_again(page, tmp_path):
    events = [
        {"at": 60, "robot": "scout", "actual_speed": 0.3},
        {"at": 20, "robot": "mule", "action": "crash"},
        {"at": 25, "robot": "mule", "action": "restart"},
    ]
    run = Run(tmp_path, events=events, radio={"range": 2}).step(1100)
    open_report(page, run)
    times = np.array([sample.truth.time for sample in run.recorder.samples])
    laps = np.array([sample.laps for sample in run.recorder.samples], float)
    spread = np.nanmax(laps, axis=1) / np.nanmin(laps, axis=1)
    assert spread[-1] < 1.15 < spread[times > 60].max()

    lines = lap_lines(page)
    assert [len(pieces) for pieces in lines] == [1, 2, 1]
    x, y = np.vstack([piece for pieces in lines for piece in pieces]).T
    known = ~np.isnan(laps.T)
    assert np.corrcoef(x, np.tile(times, (3, 1))[known])[0, 1] > 0.9999
    assert np.corrcoef(y, laps.T[known])[0, 1] < -0.9999
    mark = page.locator("#lap-chart .event").last
    expect(mark).to_have_text("scout: wheels slow to 0.3 m/s, and no robot is told")
    assert float(re.match(r"M([\d.]+)", mark.get_attribute("d"))[1]) == pytest.approx(
        x[: len(times)][times == 60][0], abs=0.1
    )

    def seconds(selector):
        return [float(text.split()[-2]) for text in page.locator(selector).all_inner_texts()]

    summary = summary_of(run)
    assert seconds(".robot .lap") == pytest.approx(laps[-1], abs=0.51)
    driven = [robot["lap"] for robot in summary["robots"]]
    assert seconds("#robots td:last-child") == pytest.approx(driven, abs=0.51)
    expect(page.locator("#lap-chart .slowed")).to_have_attribute("stroke", colour_of(0))
    page.locator(".robot").first.hover()
    expect(page.locator("#lap-chart .lap:not(.faint)")).to_have_attribute("stroke", colour_of(0))


def test_eight_robots_on_a_map_fit_a_laptop(page, tmp_path):
    open_report(page, Run(tmp_path, robots=8).step())
    for part in ("#map", ".robot:last-child", "#slider"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
    assert "NaN" not in page.inner_html("main") + page.inner_html("#summary")


def test_a_page_opened_late_has_the_history_and_outlives_the_server(page, watch, tmp_path):
    run = Run(tmp_path, demand=60, duration=1e4).step(200)
    view = watch(run)
    expect(page.locator("#gap-chart .curve")).to_have_count(1)
    assert len(page.get_attribute("#gap-chart .curve", "points").split()) >= 200
    view.close()
    expect(page.locator("#state")).to_have_text("Stopped")
    expect(page.locator("#map")).to_be_visible()


def test_the_report_replays_from_a_file(page, tmp_path):
    run = Run(tmp_path, events=[{"at": 30, "robot": "mule", "action": "crash"}]).step(121)
    open_report(page, run)
    summary = summary_of(run)
    expect(page.locator("#clock")).to_have_text("1:00")
    assert shares(page) == pytest.approx([r["share"] for r in summary["robots"]], abs=0.051)
    expect(page.locator("#figures")).to_contain_text(
        "{}:{:02}".format(*divmod(round(summary["revisit_worst"]), 60))
    )
    page.fill("#slider", "31")
    expect(page.locator("#caption")).to_have_text("0:30 mule: crash")
    expect(page.locator(".doing").nth(1)).to_have_text("crashed")
    page.fill("#slider", "10")
    expect(page.locator(".robot .speed")).to_have_text(["0.90 m/s", "0.30 m/s", "0.60 m/s"])
    picture = map_pixels(page)
    page.fill("#slider", "10.25")  # between two frames, the robots still move
    assert (map_pixels(page) != picture).any()
    page.fill("#slider", "55")
    page.select_option("#rate", "5")
    page.click("#play")
    expect(page.locator("#clock")).to_have_text("1:00")
    expect(page.locator("#play")).to_have_attribute("aria-pressed", "false")
    expect(page.locator("#robots tr").nth(2)).to_contain_text("mulecrashed")


@pytest.mark.parametrize(("yaw", "grid_angle"), [(0.0, 0), (1.0, 0), (0.0, 20), (1.0, 45)])
def test_each_cell_shows_its_owner_and_its_wait_where_it_lies(page, tmp_path, yaw, grid_angle):
    run = Run(tmp_path, yaw, grid_angle=grid_angle, radio={"range": 2}).step(200)
    open_report(page, run)
    page.click("#show-territories")
    tints = np.array([tint_of(colour_of(robot)) for robot in range(3)])
    seen = colours_at(page, corners_and_waypoints(run))
    right = np.abs(seen - tints[run.recorder.duty.owners]).max(axis=1) < 3
    assert right.mean() > 0.8  # robots, names, pins and links hide the rest

    page.click("#show-waits")
    expect(page.locator("#heat-key")).to_be_visible()
    seen = colours_at(page, corners_and_waypoints(run))
    pins = [(x["x"], x["y"]) for x in summary_of(run)["longest_waits"]]
    bare = cKDTree(pins).query(run.prepared.team.floor.points)[0] > 0.3
    assert np.corrcoef(seen.sum(axis=1)[bare], revisit_times(run.recorder)[bare])[0, 1] < -0.8


def test_the_age_layer_is_dark_where_a_dead_robots_floor_waits(page, tmp_path):
    events = [{"at": 30, "robot": "scout", "action": "crash"}]
    run = Run(tmp_path, cover=False, events=events, radio={"range": 2}).step(400)
    open_report(page, run)
    expect(page.locator("#age-key")).to_be_visible()
    lightness = colours_at(page, corners_and_waypoints(run)).sum(axis=1)
    its = run.recorder.duty.owners == 0
    assert np.median(lightness[its]) < 0.6 * np.median(lightness[~its])


def test_markup_in_names_and_titles_shows_as_text(page, watch, tmp_path):
    robots = [{"name": name} for name in MARKUP]
    events = [{"at": 0, "robot": MARKUP[1], "speed": 0.4}]
    run = Run(tmp_path, title=MARKUP[0], robots=robots, events=events)

    def check():
        expect(page.locator("h1")).to_have_text(MARKUP[0])
        expect(page.locator(".robot .name")).to_have_text(MARKUP)
        expect(page.locator("#caption")).to_contain_text(MARKUP[1])
        expect(page.locator("img, .robot b")).to_have_count(0)

    view = watch(run)
    check()
    Hand(page).control(MARKUP[2], "Crash")
    run.until(lambda: not run.recorder.truth.running[2])
    view.finish()
    expect(page.locator("#robots td:first-child")).to_have_text(MARKUP)
    open_report(page, run)
    page.fill("#slider", "0")
    check()


def test_a_run_shorter_than_a_lap_is_not_said_to_beat_the_ideal(page, tmp_path):
    open_report(page, Run(tmp_path).step(10))
    expect(page.locator("#figures")).to_contain_text("some cells had no visit")
    expect(page.locator("#figures")).not_to_contain_text("ideal")


def test_the_page_rounds_as_the_terminal_does(page, tmp_path):
    open_report(page, run := Run(tmp_path).step())
    numbers = [*(np.arange(-40, 41) / 16).tolist(), 170.5, 171.5, 0.285, 2.675]
    for decimals in range(4):
        shown = page.evaluate(f"numbers => numbers.map((n) => fixedText(n, {decimals}))", numbers)
        assert [float(text) for text in shown] == [float(f"{n:.{decimals}f}") for n in numbers]
    summary = summary_of(run) | {"window": 170.5}
    assert "any 170 s" in summary_text(summary)
    assert page.evaluate("summary => figuresOf(summary, '')[2][0]", summary) == "170 s"


def test_a_hundred_robots_with_no_map_fit_a_laptop(page, tmp_path):
    open_report(page, Run(tmp_path, demand=1000, robots=100, radio={"range": 6}).step(4))
    expect(page.locator(".robot")).to_have_count(100)
    expect(page.locator("#layers")).to_be_hidden()
    assert not re.search(r"\blaps?\b", page.inner_text("body"), re.IGNORECASE)
    for part in ("#map", "#team", "#slider"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)


@pytest.mark.parametrize("demand", [0, -50, 1e20])
def test_a_run_of_one_tick_with_an_odd_demand_still_draws(page, tmp_path, demand):
    robots = [{"name": "only", "cost": {"a": 1}}]
    open_report(page, Run(tmp_path, demand=demand, robots=robots).step())
    expect(page.locator("#clock")).to_have_text("0:00")
    assert shares(page) == [demand]
    assert "NaN" not in page.inner_html("main") + page.inner_html("#summary")


def test_another_page_cannot_frame_the_live_page(browser, tmp_path):
    with closing(LiveView(Run(tmp_path).recorder, 0, None)) as view:
        (tmp_path / "other.html").write_text(f'<iframe src="{view.url}"></iframe>')
        with closing(browser.new_page()) as page:
            page.goto((tmp_path / "other.html").as_uri())
            assert page.frames[1].locator("#state").count() == 0
            page.goto(view.url)
            assert page.locator("#state").count() == 1
