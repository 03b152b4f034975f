"""Orders and proofs, with real robot processes on machines of their own, at 30% loss."""

import json
import re
import shutil
import sys
import time
from datetime import datetime

import numpy as np
import pytest
import yaml
from manual import blocks, commands
from maps import room, write_map
from namespaces import machines, until
from robot_site import ROS_DRA, Site
from scipy.spatial import cKDTree
from support import ROOT

from ros_dra.scenario.bundled import bundled

pytestmark = pytest.mark.slow

NAMES = {"ash": 0.8, "birch": 0.8, "cedar": 0.8}


class Shop(Site):
    """An idle team in one room, whose far end is the zone ``aisle``."""

    def __init__(self, folder, hosts):
        corners = [[4, 0], [12, 0], [12, 4], [4, 4]]
        super().__init__(
            folder,
            hosts[:-1],
            NAMES,
            map=write_map(folder, 255 * room(240, 80)).name,
            start=[1.25, 1.25],
            robots=[
                {"name": x, "speed": 0.8, "start": [1.25, 0.75 + 1.25 * k]}
                for k, x in enumerate(NAMES)
            ],
            body={"acceleration": 1.0, "turn_rate": 1.5, "turn_acceleration": 3.2},
            job="idle",
            tool={"width": 0.6},
            zones=[{"name": "aisle", "area": corners}],
        )
        self.laptop = hosts[-1]
        for host in hosts:
            host.lose(30)
            host.plug_in()
        for name in NAMES:
            self.start_base(name)

    def start(self):
        for name in NAMES:
            self.start_robot(name)

    def run(self, command, *words):
        done = self.laptop.run(*ROS_DRA, command, self.scenario, *words, *self.credentials)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def states(self):
        lines = (self.states_of(x).split("\n")[-2] for x in NAMES)
        return [json.loads(line.split(" ", 2)[2]) for line in lines]

    def sweep(self, job):
        """Return when it began and ended."""
        began = time.time()
        assert f"will sweep aisle, as job {job}" in self.run(
            "tell", "team", "sweep", "aisle", "--id", job
        )
        until(lambda: any(state.get("job") == job for state in self.states()))
        until(lambda: all(not s.get("job") and s["reason"] == "home" for s in self.states()), 240)
        return began, time.time()

    def proof(self, name, *words):
        self.run("proof", *words, "--out", self.folder / name)
        return json.loads((self.folder / name / "summary.json").read_text())

    def truly_covered(self, began, ended):
        """Of the aisle, by the bases' own tracks while their tools were on."""
        places = []
        for name in NAMES:
            t, on, x, y = np.loadtxt((self.folder / f"{name}.track").read_text().split("\n")[:-1]).T
            times = np.arange(began, ended, 0.02)
            times = times[np.interp(times, t, on) > 0.5]
            places.append(np.c_[np.interp(times, t, x), np.interp(times, t, y)])
        occupancy = self.prepared.occupancy
        pixels = occupancy.to_world(np.argwhere(occupancy.free)[:, ::-1] + 0.5)
        pixels = pixels[pixels[:, 0] > 4]
        return np.mean(cKDTree(np.concatenate(places)).query(pixels)[0] <= 0.3)

    def check(self, summary, job, times):
        (row,), dated = summary["jobs"], summary["dated"]
        first, last = (datetime.fromisoformat(dated[key]).timestamp() for key in ("from", "to"))
        print(job, row, summary["doubts"], "truly", self.truly_covered(*times))
        assert (row["id"], row["zones"], row["outcome"]) == (job, ["aisle"], "done")
        assert times[0] - 1 <= first < last <= times[1] + 1
        assert summary["covered"]["fraction"] == row["covered"]["fraction"] > 0.98
        assert row["covered"]["fraction"] == pytest.approx(self.truly_covered(*times), abs=0.01)
        assert summary["doubts"] == []


def following(page, folder, hosts):
    """The robots of a guide's scenario, started; and a function that runs its next command."""
    keys = yaml.safe_load(*blocks(f"docs/{page}.md", "yaml")) | {"map": str(bundled("office.yaml"))}
    site = Site(folder, hosts, {robot["name"]: robot["speed"] for robot in keys["robots"]}, **keys)
    for host in hosts:
        host.plug_in()
    for name in site.hosts:
        site.start_base(name)
        site.start_robot(name)
    lines = iter(commands(f"docs/{page}.md", "console"))

    def run_next():
        done = hosts[-1].run("env", f"--chdir={folder}", *ROS_DRA, *next(lines), *site.credentials)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return site, run_next, lines


def test_the_guide_to_cleaning(tmp_path):
    with machines(3) as hosts:
        site, run_next, lines = following("cleaning", tmp_path, hosts)
        assert "will sweep kitchen, as job monday" in run_next()
        until(lambda: all('"job":"monday"' in site.states_of(name) for name in site.hosts))
        until(lambda: all('"job":""' in site.states_of(name)[-2000:] for name in site.hosts))
        for _ in range(2):
            assert re.search(r"job +monday \(kitchen\): 0 s to \d+ s; (99|100)", run_next())
        assert "drop its jobs" in run_next()
        assert [*lines] == []


@pytest.mark.long
def test_the_guide_to_patrolling(tmp_path):
    with machines(3) as hosts:
        site, run_next, lines = following("patrolling", tmp_path, hosts)
        for name, host in site.hosts.items():
            example = sys.executable, ROOT / "examples/at_checkpoint.py", name
            host.start(tmp_path / "inspector.log", *example, ROS_HOME=str(tmp_path))
        until(lambda: "inspected valve" in (tmp_path / "inspector.log").read_text())
        steps = "".join(map(site.states_of, site.hosts)).count('"checkpoint":"valve"')
        assert steps > 2 * 4  # its dwell is 3 s
        assert " is there, at " in run_next()
        assert "will wait at home" in run_next()
        assert "will patrol" in run_next()
        assert "recorded  from 20" in run_next()
        assert [*lines] == []


@pytest.mark.long
def test_after_a_restart_a_new_id_is_a_new_job_and_an_old_one_moves_nobody(tmp_path):
    with machines(4) as hosts:
        shop = Shop(tmp_path, hosts)
        shop.start()
        times = {"monday": shop.sweep("monday")}
        assert shop.total_is_exact()
        shop.start()
        times["tuesday"] = shop.sweep("tuesday")
        for job, span in times.items():
            shop.check(shop.proof(job, "--job", job), job, span)

        before = [shop.latest(name).travelled for name in NAMES]
        assert "done already" in shop.run("tell", "team", "sweep", "aisle", "--id", "monday")
        both = shop.proof("both", "--since", "1h")
        assert [job["id"] for job in both["jobs"]] == ["monday", "tuesday"]
        assert [shop.latest(name).travelled for name in NAMES] == pytest.approx(before, abs=0.01)

        assert " is there, at " in shop.run("tell", "team", "visit", "5,2")
        assert shop.total_is_exact()
        shutil.copytree(
            tmp_path / "ros_dra",
            tmp_path / "copies",
            ignore=lambda _, names: [x for x in names if "cedar" in x],
        )
        summary = shop.proof("files", "--job", "monday", "--records", tmp_path / "copies")
        assert summary["doubts"] == [{"robot": "cedar", "problem": "its record is missing"}]
