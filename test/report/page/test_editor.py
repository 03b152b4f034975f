"""The page on which a site is drawn, in a real browser."""

import json

import pytest
import yaml
from chromium import browser, has_touch, page  # noqa: F401
from teams import prepare, write_scenario

from ros_dra.cli.main import main

pytestmark = pytest.mark.slow

TO_SCREEN = """([x, y]) => {
  const at = new DOMPoint(x, y).matrixTransform(document.getElementById("world").getScreenCTM());
  return [at.x, at.y];
}"""


def test_what_is_drawn_comes_back_as_a_scenario(page, tmp_path):  # noqa: F811
    old = {"name": '<b>Café: "1"</b>', "area": [[0, 0], [2, 0], [2, 2]], "priority": 2}
    path = write_scenario(tmp_path, zones=[old], chargers=[[7, 1]])
    assert main(["map", str(path), "--out", str(tmp_path / "site.html")]) == 0
    page.goto((tmp_path / "site.html").as_uri())

    def draw(tool, *points):
        page.get_by_role("button", name=tool, exact=True).click()
        for point in points:
            page.mouse.click(*page.evaluate(TO_SCREEN, point))

    draw("Zone", (3, 1), (5, 1), (5, 3), (3, 1))
    page.get_by_label("priority").last.fill("0")
    draw("Keep-out", (6, 2), (7, 2), (7, 3), (1, 1))
    for button in ("Undo corner", "Finish", "Checkpoint"):
        page.get_by_role("button", name=button).click()
    page.mouse.move(*page.evaluate(TO_SCREEN, (2, 3)))
    page.mouse.down()
    page.mouse.move(*page.evaluate(TO_SCREEN, (2, 3.6)))
    page.mouse.up()
    draw("Charger", (3, 3.25))
    page.get_by_role("button", name="Remove").nth(1).click()
    page.screenshot(path=tmp_path / "editor.png")

    keys = yaml.safe_load(page.get_by_label("The YAML").input_value())
    scenario = prepare(tmp_path, **json.loads(json.dumps(keys))).scenario
    (checkpoint,), (charger,), (keepout,) = (
        scenario.checkpoints,
        scenario.chargers,
        scenario.keepout_zones,
    )
    assert [(zone.name, zone.priority) for zone in scenario.zones] == [
        (old["name"], 2),
        ("zone 1", 0),
    ]
    assert sum(keepout.corners, ()) == pytest.approx((6, 2, 7, 2, 7, 3), abs=0.03)
    assert (*checkpoint.position, checkpoint.heading) == pytest.approx((2, 3, 1.57), abs=0.05)
    assert charger.position == pytest.approx((3, 3.25), abs=0.03)
