"""Write ``751f4aa/``: what commit 751f4aa stored and sent. It runs on that commit's code only.

PYTHONPATH=CHECKOUT_OF_751f4aa:test python test/release/write_751f4aa.py
"""

import json
import os
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage
from surface import public_surface

from ros_dra.cli.main import main
from ros_dra.nodes.isolation import Loopback
from ros_dra.robot.journal import MemoryJournal, to_bytes
from ros_dra.robot.packets import VERBS, Beacon, Command, Patch
from ros_dra.robot.robot import Robot
from ros_dra.robot.wire import Wire
from ros_dra.scenario.reader import read_scenario
from ros_dra.scenario.stage import set_stage

FOLDER = Path(__file__).parent / "751f4aa"
KEY = bytes(range(32))
TEAM = """\
robots:
  - {name: scout, speed: 0.8}
  - {name: mule, speed: 0.3, endurance: 3600}
  - {name: fox, speed: 0.5}
  - {name: reserve, spare: true}
"""
ROOMS = f"map: rooms_map.yaml\nstart: [1.25, 1.25]\nduration: 90\nradio: {{loss: 0.2}}\n{TEAM}"
SCENARIOS = {
    "rooms": f"format: 1\n{ROOMS}events:\n  - {{at: 30, robot: scout, speed: 0.6}}\n",
    "rooms_with_min": f"{ROOMS}events:\n  - {{at: 30, robot: mule, min: 8}}\n",
    "askew": f"map: askew_map.yaml\nduration: 90\n{TEAM}",
    "plain": f"demand: 100\nduration: 90\n{TEAM}",
    "dispatch": """\
demand: 100
duration: 90
rule: {name: paper, step: 1.0, node_mapping: "log:1/8"}
robots:
  - {name: scout, cost: {a: 0.04, b: 2.0}, min: 0, max: 80}
  - {name: mule, cost: {a: 0.03, b: 3.0}, min: 5, max: 80}
  - {name: fox, cost: {weight: 0.0001, centre: 10}, min: 0, max: 80}
""",
}


def write_maps():
    free = np.pad(np.ones((78, 158), bool), 1)
    free[:50, 79:81] = False
    askew = ndimage.rotate(free.astype(float), 20, order=1) > 0.5
    for name, pixels in (("rooms_map", free), ("askew_map", askew)):
        Image.fromarray(255 * pixels.astype(np.uint8)).save(FOLDER / f"{name}.png")
        (FOLDER / f"{name}.yaml").write_text(
            f"image: {name}.png\nresolution: 0.05\norigin: [0.0, 0.0, 0.0]\nnegate: 0\n"
            "occupied_thresh: 0.65\nfree_thresh: 0.196\n"
        )


def record(name):
    """Run three robots that stand together. Return their journals at two moments, and packets."""
    stage = set_stage(read_scenario(FOLDER / f"{name}.yaml"))
    journals = [MemoryJournal() for _ in range(3)]
    robots = [
        Robot(stage.team, k, stage.scenario.robots[k].profile(), journals[k], 100 + k)
        for k in range(3)
    ]
    moments, packets = {}, {}

    def keep(moment):
        moments[moment] = [
            {
                "journal": to_bytes(journal.load()).decode(),
                "incarnation": robot.own.incarnation,
                "held": robot.state.books.held,
                "cells": robot.state.territory.cells().tolist() if stage.team.floor else None,
            }
            for robot, journal in zip(robots, journals, strict=True)
        ]

    for step in range(200):
        sent = [robot.step(step / 2, stage.starts[robot.index]) for robot in robots]
        for packet in (packet for batch in sent for packet in batch):
            for robot in robots:
                # For a while two robots hear each other only through the third.
                cut = 3 <= step < 40 and {robot.index, packet.header.robot} == {0, 1}
                if robot.index != packet.header.robot and not cut:
                    robot.receive(packet)
            if isinstance(packet, Patch) and len(packet.excerpt.runs):
                packets.setdefault("patch", packet)
            elif isinstance(packet, Beacon) and step >= 3:
                packets.setdefault("relaying beacon" if packet.parcels else "beacon", packet)
        if stage.team.floor and "handing over" not in moments:
            on_duty = sum(len(robot.state.territory.cells()) for robot in robots)
            if on_duty > len(stage.team.floor):
                keep("handing over")
    keep("settled")
    packets |= {verb: Command(verb, 1, 102, 2**32 + 9, 0.25) for verb in VERBS}
    frames = [
        {"kind": kind, "signed": bool(key), **Wire(stage.team, key).encode(packet)._asdict()}
        for kind, packet in packets.items()
        for key in (None, KEY)
    ]
    return {"demand": stage.team.demand, "moments": moments, "frames": frames}


if __name__ == "__main__":
    write_maps()
    for name, text in SCENARIOS.items():
        (FOLDER / f"{name}.yaml").write_text(text)
        (FOLDER / f"{name}.json").write_text(json.dumps(record(name)) + "\n")
    main(["simulate", str(FOLDER / "rooms.yaml"), "--out", str(FOLDER / "run")])
    loopback = Loopback()
    os.environ.update(loopback.environment)
    surface = public_surface(FOLDER / "rooms.yaml")
    (FOLDER / "surface.json").write_text(json.dumps(surface, indent=1, sort_keys=True) + "\n")
