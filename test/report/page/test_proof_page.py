"""The report of a proof from the robots' records, in a real browser."""

import pytest
from chromium import browser, expect, has_touch, page  # noqa: F401
from teams import write_scenario

from ros_dra.cli.main import main
from ros_dra.storage.pose_log import PoseLog
from ros_dra.team.orders import Kind, Order

pytestmark = pytest.mark.slow


def test_it_shows_the_job_its_date_and_who_is_missing(page, tmp_path):  # noqa: F811
    log = PoseLog(tmp_path / "scout.journal.poses", anew=True)
    log.mark_job(1.78e9, Order("<i>monday", Kind.SWEEP, 1.78e9))
    for k in range(40):
        log.append(1.78e9 + k / 2, (1 + k / 10, 2.0), tool_on=True)
    scenario = write_scenario(tmp_path, job="idle")
    assert main(["proof", str(scenario), f"--records={tmp_path}", f"--out={tmp_path}"]) == 0
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("#jobs")).to_contain_text("<i>monday")
    expect(page.locator("#figures")).to_contain_text("2026-05-2")
    expect(page.locator("#doubts")).to_contain_text("its record is missing")
    expect(page.locator("#heat-key")).to_be_visible()
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#clock")).to_have_text("0:01")
