"""Revisions of small teams' scenarios, for the tests."""

import json

from teams import write_scenario

from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.updates.succession import next_revision, revision_of

SPILL = {"name": "spill", "keepout": True, "area": [[4, 1], [6, 1], [6, 3], [4, 3]]}


def first(folder, **keys):
    return revision_of(prepare_scenario(read_scenario(write_scenario(folder, **keys))))


def edited(folder, name="new.yaml", **keys):
    """The folder's scenario, with some keys changed and no events, in a file of its own."""
    old = json.loads((folder / "scenario.yaml").read_text()) | {"events": []}
    (folder / name).write_text(json.dumps(old | keys, ensure_ascii=False), "utf-8")
    return folder / name


def after(last, folder, issued=0.0, **keys):
    return next_revision(last, prepare_scenario(read_scenario(edited(folder, **keys))), issued)
