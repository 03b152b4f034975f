"""The page on which a user draws zones, keep-outs, chargers and checkpoints, and gets the YAML."""

import base64
import io

import numpy as np
from PIL import Image

from ros_dra.report.page.html_document import editor_page
from ros_dra.report.results.floor_plan import make_floor_plan
from ros_dra.report.results.frames import to_json
from ros_dra.scenario.model import Scenario
from ros_dra.scenario.site import Site

_SHADES = np.array([255, 200, 228, 40], np.uint8)  # a cell; and unknown, other free floor, a wall


def site_editor(scenario: Scenario, site: Site) -> str:
    """It begins with what the scenario has."""
    plan, picture = make_floor_plan(site.occupancy, site.floor), io.BytesIO()
    Image.fromarray(_SHADES[plan.pixels.clip(max=0)][::-1]).save(picture, "PNG")
    items: list[dict[str, object]] = [
        {"kind": kind, "name": zone.name, "points": zone.corners, "priority": zone.priority}
        for kind, zones in (("zone", scenario.zones), ("keepout", scenario.keepout_zones))
        for zone in zones
    ]
    items += [{"kind": "charger", "points": [at], "heading": way} for at, way in scenario.chargers]
    items += [
        {"kind": "checkpoint", "points": [each.position]} | each._asdict()
        for each in scenario.checkpoints
    ]
    setting = {
        "title": scenario.title,
        "picture": base64.b64encode(picture.getvalue()).decode(),
        "size": [side * plan.resolution for side in plan.pixels.shape[::-1]],
        "origin": plan.origin,
        "corners": plan.corners.tolist(),
        "items": items,
    }
    return editor_page(to_json(setting))
