"""Small runs for the tests of the page, the pictures and RViz."""

import json
import time

import numpy as np
from maps import room, write_map

from ros_dra.report.record.recorder import Recorder
from ros_dra.report.run_folder import write_folder
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.simulation.runner import Simulation

ROBOTS = [
    {"name": "scout", "speed": 0.9},
    {"name": "mule", "speed": 0.3},
    {"name": "fox", "speed": 0.6},
]


class Run:
    """Three robots in a room of 8 by 4 m, or with a demand in an arena. Step it by hand."""

    def __init__(self, folder, yaw=0.0, **keys):
        self.folder = folder / "run"
        self.folder.mkdir(parents=True)
        if "demand" not in keys and "map" not in keys:
            keys["map"] = write_map(folder, 255 * room(160, 80), origin=[3.0, -8.0, yaw]).name
        scenario = {"robots": ROBOTS, "duration": 1e6, "radio": {"range": 20}} | keys
        (folder / "scenario.yaml").write_text(json.dumps(scenario, ensure_ascii=False), "utf-8")
        self.prepared = prepare_scenario(read_scenario(folder / "scenario.yaml"))
        self.simulation = Simulation(self.prepared)
        self.recorder = Recorder(self.prepared)
        self.after_tick = lambda: None
        self._ticks = iter(self.simulation)

    def step(self, ticks=1):
        for _ in range(ticks):
            self.recorder.record(*next(self._ticks))
            self.after_tick()
        return self

    def until(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, "the condition never came to hold"
            self.step()

    def write(self):
        write_folder(self.folder, self.recorder)
        return self.folder


def tint_of(colour):
    """A territory's red, green and blue: its robot's colour, half way to white."""
    return (np.array(list(bytes.fromhex(colour[1:]))) + 255) / 2
