"""Write ``d4c1a4d/``: what that commit stored and sent. It runs on that commit's code only.

cd CHECKOUT_OF_d4c1a4d && PYTHONPATH=.:THIS_CHECKOUT/test python THIS_FILE
"""

import json
import os
from pathlib import Path

import numpy as np
from PIL import Image
from released import as_read
from surface import public_surface

from ros_dra.cli.main import main
from ros_dra.dds.loopback import Loopback
from ros_dra.robot.codec import Codec
from ros_dra.robot.journal import to_bytes
from ros_dra.robot.packets import VERBS, Command
from ros_dra.robot.pose_log import PoseLog
from ros_dra.robot.pose_packets import PoseReply, PoseRequest
from ros_dra.robot.send_schedule import SendSchedule
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.simulation.runner import Simulation

FOLDER = Path(__file__).absolute().parent / "d4c1a4d"
KEY = bytes(range(32))
ROOMS = "map: rooms_map.yaml\nstart: [1.25, 1.25]\nradio: {range: 5, loss: 0.2}\n"
SCENARIOS = {
    "every_key": """\
format: 1
title: Every key that goes with a map
map: rooms_map.yaml
keepout: keepout_map.yaml
boundary: [[0, 0], [7.5, 0], [7.5, 4], [0, 4]]
start: [1.25, 1.25]
sweep_width: 60 cm
robot_radius: 0.23
grid_angle: 0
body: {acceleration: 1.0, turn_rate: 86 deg/s, turn_acceleration: 3.2}
radio: {range: 5, loss: 20%, delay: 0.5, wall_factor: 0.8, neighbours: 8}
rule: auto
rate: 2 Hz
job: patrol
zones:
  - {name: door, area: [[3, 2.5], [5, 2.5], [5, 4], [3, 4]], priority: 2}
chargers: [[0.5, 3.5], [7, 3.5, 1.57]]
cover: true
retire_after: 10min
duration: 1min
seed: 4
time_scale: 10
solid: true
robots:
  - {name: scout, speed: 0.8, actual_speed: 0.7, endurance: 2h, recharge: 20min}
  - {name: mule, body: turtlebot4, start: [6, 1], max_area: 9, min: 1}
  - {name: fox, speed: 0.5, max: 20, cost: {a: 3, b: 1, c: 2}}
  - {name: Robot 4, body: point}
  - {name: "007", speed: 1 km/h, cost: {weight: 0.01, centre: 2}}
  - {name: reserve, spare: true}
events:
  - {at: 5, block: [5, 2, 5.5, 2.5]}
  - {at: 10, unblock: [5, 2, 5.5, 2.5]}
  - {at: 12, robot: scout, speed: 0.6, actual_speed: 0.5, battery: 90%}
  - {at: 14, robot: fox, min: 1, max: 15, cost: {a: 2}}
  - {at: 16, robot: mule, max_area: 8}
  - {at: 18, range: 6, loss: 0.1, delay: 0}
  - {at: 20, robot: fox, action: crash}
  - {at: 22, robot: fox, action: restart}
  - {at: 24, robot: mule, action: wipe}
  - {at: 26, robot: "007", action: leave}
  - {at: 28, robot: Robot 4, action: retire}
  - {at: 30, robot: reserve, action: join}
  - {at: 32, action: pause}
  - {at: 34, action: resume}
""",
    "no_map": """\
demand: 100
arena: [6, 4]
start: [1, 1]
duration: 60
rule: {name: paper, step: 1.0, node_mapping: "log:1/8", link_mapping: "saturation:20"}
robots:
  - {name: scout, cost: {a: 0.04, b: 2.0}, min: 0, max: 80}
  - {name: mule, cost: {a: 0.03, b: 3.0}, min: 5, max: 80}
  - {name: fox, cost: {weight: 0.0001, centre: 10}, min: 0, max: 80}
events:
  - {at: 20, robot: scout, extra_demand: 20}
""",
    "job": f"""{ROOMS}job: once
robots: [{{name: scout, speed: 0.8}}, {{name: mule, speed: 0.3}}, {{name: fox, speed: 0.5}}]
""",
    "shift": f"""{ROOMS}duration: 300
chargers: [[0.5, 3.5]]
robots:
  - {{name: scout, speed: 0.8, endurance: 4000, recharge: 80}}
  - {{name: mule, speed: 0.3}}
  - {{name: fox, speed: 0.5}}
events:
  - {{at: 20, robot: mule, action: pause}}
  - {{at: 30, robot: mule, action: resume}}
  - {{at: 40, robot: fox, action: crash}}
  - {{at: 180, robot: fox, action: restart}}
  - {{at: 190, robot: scout, battery: 0.2}}
""",
}
MOMENTS = {
    "every_key": {"at the end": lambda now, robots: now == 60},
    "no_map": {"at the end": lambda now, robots: now == 60},
    "job": {"in a job": lambda now, robots: now == 20},
    "shift": {
        "paused": lambda now, robots: robots[1].shift.paused,
        "under cover": lambda now, robots: 2 in robots[0].state.covering,
        "charging": lambda now, robots: robots[0].state.activity == "charging",
    },
}


def write_maps():
    free = np.pad(np.ones((78, 158), bool), 1)
    free[30:, 79:81] = False
    allowed = np.ones_like(free)
    allowed[70:, 50:70] = False
    for name, pixels in (("rooms_map", free), ("keepout_map", allowed)):
        Image.fromarray(255 * pixels.astype(np.uint8)).save(FOLDER / f"{name}.png")
        (FOLDER / f"{name}.yaml").write_text(
            f"image: {name}.png\nresolution: 0.05\norigin: [0.0, 0.0, 0.0]\nnegate: 0\n"
            "occupied_thresh: 0.65\nfree_thresh: 0.196\n"
        )


def stored(simulated):
    """A robot's journal, and what the robot is once it has started from that."""
    journal, old = simulated._journal, simulated.robot
    robot = type(old)(old.team, old.index, old.capabilities, journal, 1)
    return {
        "journal": to_bytes(journal.load()).decode(),
        "incarnation": robot.own.incarnation,
        "held": robot.state.ledger.held,
        "cells": robot.state.territory.cells().tolist() if robot.team.floor else None,
        "paused": robot.shift.paused,
        "progress": list(robot.job.progress.states) if robot.job else None,
    }


def record(name):
    """Simulate. Return the scenario as read, journals, and the first packet of each kind."""
    prepared = prepare_scenario(read_scenario(FOLDER / f"{name}.yaml"))
    simulation, moments, packets = Simulation(prepared), {}, {}
    channel = simulation.robots[1].channel
    send = channel.send

    def overhear(packet, *terms):
        packets.setdefault(type(packet).__name__, packet)
        send(packet, *terms)

    channel.send = overhear
    for truth, _ in simulation:
        if truth.time == 4:  # the first packets say little
            packets.clear()
        robots = [simulated.robot for simulated in simulation.robots]
        for moment, has_come in MOMENTS[name].items():
            if moment not in moments and has_come(truth.time, robots):
                moments[moment] = [stored(simulated) for simulated in simulation.robots]
    assert moments.keys() == MOMENTS[name].keys()
    if name == "every_key":
        _, packets["for an inbox"] = next(SendSchedule(robots[0]).address(robots[0].step(60.5)[0]))
        packets |= {verb: Command(verb, 1, 102, 2**32 + 9, 1.0) for verb in VERBS}
    frames = [
        {"kind": kind, "signed": bool(key), **Codec(prepared.team, key).encode(packet)._asdict()}
        for kind, packet in packets.items()
        for key in (None, KEY)
    ]
    return {
        "scenario": as_read(prepared.scenario),
        "demand": prepared.team.demand,
        "moments": moments,
        "frames": frames,
    }


def record_poses():
    log = PoseLog(FOLDER / "scout.journal.poses", anew=True)
    poses = [(1.8e9 + k / 2, 1.25 + k / 8, 1.25) for k in range(10)]
    for time, *position in poses:
        log.append(time, position)
    request = PoseRequest(0, 77, log.identity, 2, 60.0)
    reply = PoseReply(0, 77, log.identity, 2, log.count, poses[-1][0], log.read(2, 40))
    packets = {"request": request.to_bytes(KEY).hex(), "reply": reply.to_bytes(KEY).hex()}
    return {"identity": log.identity, "poses": poses, **packets}


def write(name, content, **style):
    text = json.dumps(content, **style)
    (FOLDER / f"{name}.json").write_text(text + "\n")


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    write_maps()
    for name, text in SCENARIOS.items():
        (FOLDER / f"{name}.yaml").write_text(text)
        write(name, record(name))
    write("poses", record_poses())
    for name in ("shift", "job"):
        main(["simulate", str(FOLDER / f"{name}.yaml"), "--out", str(FOLDER / f"{name}_run")])
    loopback = Loopback()
    os.environ.update(loopback.environment)
    write("surface", public_surface(FOLDER / "every_key.yaml"), indent=1, sort_keys=True)
