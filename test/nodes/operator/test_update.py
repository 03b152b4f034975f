"""Updates, with real robot processes on machines of their own. ``pytest -s`` prints the figures."""

import json
import re
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import yaml
from manual import blocks, commands
from namespaces import machines, until
from PIL import Image
from robot_site import ROS_DRA, Site
from teams import BODY

from ros_dra.scenario.bundled import bundled
from ros_dra.simulation.invariants import BalanceCheck
from ros_dra.simulation.json_messages import StateReader

pytestmark = pytest.mark.slow

TRIO = {"ash": 0.5, "birch": 0.6, "cedar": 0.7}


class Plant(Site):
    """Three robots on the office's floor, a machine for a fourth, and a laptop."""

    def __init__(self, folder, hosts, loss):
        *machines, self.spare_machine, self.laptop = hosts
        super().__init__(folder, machines, TRIO, body=BODY, chargers=[[9.5, 1.5]])
        self.keys = json.loads(self.scenario.read_text())
        for host in hosts:
            host.lose(loss)
            host.plug_in()
        for name in self.hosts:
            self.start_base(name)
            self.start_robot(name)
        until(lambda: all((folder / f"{name}.moved").exists() for name in self.hosts))

    def write(self, name="new.yaml", **keys):
        self.keys |= keys
        (self.folder / name).write_text(json.dumps(self.keys))
        return self.folder / name

    def run(self, command, file, *words, code=0):
        done = self.laptop.run(*ROS_DRA, command, file, *words, *self.credentials)
        print(f"$ {command} {' '.join(map(str, words))}\n{done.stdout[:999]}{done.stderr}")
        assert code is None or done.returncode == code
        return done.stdout + done.stderr

    def start_newcomer(self, name):
        """With no file, and one robot's address."""
        self.hosts[name] = host = self.spare_machine
        self.start_base(name, start=(10.5, 2.5))
        words = f"--name={name}", self.credentials[0], f"--peers={self.hosts['ash'].address}"
        self.robots[name] = host.start(
            self.folder / f"{name}.log",
            *(*ROS_DRA, "robot", *words, "--pose=odom", "--drive=cmd_vel"),
            ROS_HOME=str(self.folder),
        )

    def settle(self, label):
        """Wait for this revision on all robots, and for their ledgers to add up."""

        def has_it(name):
            return (revision := self.revision_of(name)) and revision.version.label == label

        until(lambda: all(map(has_it, self.hosts)), 180)
        (_,) = {self.revision_of(name).version for name in self.hosts}
        team, since = self.revision_of("ash").prepare().team, time.monotonic()

        def is_exact():
            lines = (self.states_of(name).split("\n")[-2].split(" ", 2) for name in team.names)
            states = [StateReader(None).read(x[2])[1] for x in lines if float(x[0]) > since]
            if len(states) < len(team.names) or not all(s.ledger.links for s in states):
                return False
            (balance := BalanceCheck(team)).check(states, [True] * len(states))
            return balance.settled and balance.held + balance.in_transit == balance.demand

        until(is_exact)

    def track(self, name):
        return np.loadtxt((self.folder / f"{name}.track").read_text().split("\n")[:-1])

    def longest_stand(self, name, since, until=np.inf):
        """The most seconds in which its base has not moved by 5 cm."""
        t, _, x, y = self.track(name).T
        driven = np.r_[0, np.hypot(np.diff(x), np.diff(y)).cumsum()]
        inside = (t > since) & (t < until)
        t, driven = t[inside], driven[inside]
        return float((t[np.searchsorted(driven, driven + 0.05).clip(max=len(t) - 1)] - t).max())


def large_map(folder):
    """The office with one more wall, in a margin of noise that no compression can shrink."""
    keys = yaml.safe_load(bundled("office.yaml").read_text())
    office = np.array(Image.open(bundled(keys["image"])).convert("L"))
    office[-120:-60, 500:504] = 0
    shades = np.random.default_rng(1).integers(0, 80, (1650, 1650), np.uint8)
    shades[-len(office) :, : office.shape[1]] = office
    Image.fromarray(shades).save(folder / "large.png")
    assert (folder / "large.png").stat().st_size > 2_000_000
    (folder / "large.yaml").write_text(json.dumps(keys | {"image": "large.png"}))
    return "large.yaml"


def bytes_sent(host):
    line = next(x for x in host.run("cat", "/proc/net/dev").stdout.splitlines() if "wifi" in x)
    return int(line.split()[9])


@pytest.mark.long
def test_a_team_takes_in_a_robot_a_keep_out_a_moved_charger_and_a_large_map(tmp_path):
    with machines(5) as hosts:
        plant = Plant(tmp_path, hosts, loss=30)
        first_file, began = plant.scenario, time.time()
        plant.start_newcomer("elm")
        plant.settle("0.1")
        until((tmp_path / "elm.moved").exists)
        joined = time.time()
        assert "removes the robot elm" in plant.run("update", first_file, "--dry-run")

        plant.robots["cedar"].kill()
        plant.robots["cedar"].wait()
        off = time.time()
        _, _, x, y = plant.track("birch")[-1]
        area = [[x - 2, y - 2], [x + 2, y - 2], [x + 2, y + 2], [x - 2, y + 2]]
        robots = [*plant.keys["robots"], {"name": "elm", "speed": 0.5}]
        spill = {"name": "spill", "keepout": True, "area": area}
        start = [3.0, 13.0] if abs(x - 10.5) < 4 and y < 6 else [10.5, 2.5]
        file = plant.write(robots=robots, zones=[spill], start=start, chargers=[start])
        said = plant.run("update", file)
        kept_out = time.time()
        assert "adds the keep-out spill" in said
        assert "cedar: it is not known to have revision 1" in said
        assert "adds the charger" in plant.run(
            "update", plant.write(chargers=[[start[0] + 1, start[1]]])
        )
        plant.start_robot("cedar")
        plant.settle("2")
        on = time.time()

        said = plant.run("update", plant.write(map=large_map(tmp_path)))
        assert "changes the map" in said
        plant.settle("3")
        status = json.loads(plant.run("status", plant.folder / "new.yaml", "--json", "--wait=20"))
        assert [(x["revision"], x["heard"]) for x in status["robots"]] == [("3", "directly")] * 4

        at = time.time()
        until(lambda: time.time() > at + 20)  # DDS remembers the operator for so long

        before, at = [bytes_sent(host) for host in plant.hosts.values()], time.time()
        until(lambda: time.time() > at + 30)
        rates = [
            (bytes_sent(h) - b) / 30 for h, b in zip(plant.hosts.values(), before, strict=True)
        ]
        ended = time.time()
        plant.run("proof", plant.folder / "new.yaml", "--since=1h", "--out", tmp_path / "proof")
        assert plant.total_is_exact()

    spans = {"ash": [(began,)], "birch": [(began,)], "cedar": [(began, off), (on + 5,)]}
    stands = {
        name: round(max(plant.longest_stand(name, *(*span, ended)[:2]) for span in its), 1)
        for name, its in (spans | {"elm": [(joined,)]}).items()
    }
    print(f"longest stands {stands}; bytes a second {np.round(rates)}")
    assert max(stands.values()) < 10
    t, _, bx, by = plant.track("birch").T
    is_inside = (abs(bx - x) < 2) & (abs(by - y) < 2)
    print(f"birch was out {t[is_inside].max() - kept_out:.0f} s after the command ended")
    assert not is_inside[t > kept_out + 20].any()
    summary = json.loads((tmp_path / "proof/summary.json").read_text())
    assert summary["doubts"] == []
    rows = np.genfromtxt(tmp_path / "proof/track.csv", delimiter=",", names=True, dtype=None)
    times = rows["t"][rows["robot"] == "ash"]
    assert np.ptp(times) > ended - began
    assert np.diff(times).max() < 11
    assert not any("Traceback" in plant.log(name) for name in plant.hosts)


@pytest.mark.long
def test_of_two_updates_at_once_one_wins_and_both_operators_are_told(tmp_path):
    with machines(4) as hosts:
        plant = Plant(tmp_path, hosts, loss=0)
        files = [plant.write(f"{k}.yaml", chargers=[[10.5 + k, 1.5]]) for k in range(2)]
        with ThreadPoolExecutor() as pool:
            said = [*pool.map(lambda file: plant.run("update", file, code=None), files)]
        plant.settle("1")
        (charger,) = plant.revision_of("ash").scenario.chargers
    winner = int(charger.position[0] - 10.5)
    assert "Revision 1 is on ash, birch" in said[winner]
    assert "Yours is not in effect" in said[1 - winner]
    assert "This one has won" in said[winner] or re.search("meanwhile", said[1 - winner])


@pytest.mark.long
def test_a_watch_and_copied_records_follow_an_update(tmp_path):
    with machines(4) as hosts:
        plant = Plant(tmp_path, hosts, loss=0)
        log, out = tmp_path / "watch.log", tmp_path / "watch"
        words = "watch", plant.scenario, "--port=0", f"--out={out}", *plant.credentials
        watch = plant.laptop.start(log, *ROS_DRA, *words)
        until(lambda: "Watch it at" in log.read_text())
        plant.run("status", plant.scenario)
        area = [[2, 11], [4, 11], [4, 13], [2, 13]]
        plant.run("update", plant.write(zones=[{"keepout": True, "area": area}]))
        until(lambda: log.read_text().count("Watch it at") == 2)
        plant.run("status", plant.scenario)
        watch.terminate()
        assert watch.wait(60) == 0, log.read_text()
        copies = f"--records={tmp_path}", "--since=1h", f"--out={tmp_path / 'proof'}"
        plant.run("proof", plant.scenario, *copies)
    before, after, proof = (
        len((folder / "cells.csv").read_text().splitlines())
        for folder in (out, out / "next", tmp_path / "proof")
    )
    assert before > after == proof


def test_the_guide(tmp_path):
    office = {"map": str(bundled("office.yaml"))}
    old, new = (yaml.safe_load(text) | office for text in blocks("docs/updating.md", "yaml"))
    (tmp_path / "spill.yaml").write_text(json.dumps(new))
    lines = iter(commands("docs/updating.md", "console"))
    with machines(4) as (*hosts, newcomer, laptop):
        site = Site(
            tmp_path, hosts, {x["name"]: x["speed"] for x in old["robots"]}, radio={}, **old
        )
        for host in (*hosts, newcomer, laptop):
            host.plug_in()
        for name in site.hosts:
            site.start_base(name)
            site.start_robot(name)

        def run_next():
            done = laptop.run(
                "env", f"--chdir={tmp_path}", *ROS_DRA, *next(lines), *site.credentials
            )
            assert done.returncode == 0, done.stderr
            return done.stdout

        assert "Nothing was sent." in run_next()
        assert site.revision_of("ash") is None
        shown = blocks("docs/updating.md", "console")[0].split("spill.yaml\n")[-1]
        assert run_next().startswith(shown)
        site.hosts["cedar"] = newcomer
        site.start_base("cedar", start=(10.5, 2.5))
        site.robots["cedar"] = newcomer.start(
            tmp_path / "cedar.log",
            *(*ROS_DRA, *next(lines), site.credentials[0], f"--peers={hosts[0].address}"),
            *("--pose=odom", "--drive=cmd_vel"),
            ROS_HOME=str(tmp_path),
        )
        until((tmp_path / "cedar.moved").exists)
        status = run_next()
        assert len(re.findall(r"member +directly .* 1  ", status)) == 3, status
        assert "removes the robot cedar" in run_next()
        until(lambda: '"reason":"left the team"' in site.states_of("cedar")[-3000:])
        assert [*lines] == []
        assert site.total_is_exact()
    assert not any("Traceback" in site.log(name) for name in site.hosts)


def test_status_and_doctor_say_how_a_robots_file_differs(tmp_path):
    with machines(3) as hosts:
        site = Site(tmp_path, hosts, TRIO)
        keys, own = json.loads(site.scenario.read_text()), site.scenario
        files = {
            "birch": keys | {"chargers": [[9.5, 1.5]]},
            "elm": keys | {"robots": [*keys["robots"], {"name": "elm"}]},
            "ash": keys,
        }
        site.hosts = dict(zip(files, hosts, strict=True))
        for name, host in site.hosts.items():
            host.plug_in()
            site.scenario = tmp_path / f"{name}.yaml"
            site.scenario.write_text(json.dumps(files[name]))
            site.start_robot(name, "--drive=route")
        until(lambda: all("in domain" in site.log(name) for name in files))
        with ThreadPoolExecutor() as pool:
            status, doctor = pool.map(
                lambda command: hosts[2].run(*ROS_DRA, command, own, *site.credentials).stdout,
                ("status", "doctor"),
            )
    differs = "has another scenario: its file adds"
    assert f"birch: it {differs} the charger at 9.5,1.5" in status
    assert f"elm: it is not in this team; it {differs} the robot elm" in status
    assert f"FAULT  birch: {differs} the charger at 9.5,1.5" in doctor
    assert "FAULT  elm: is not in this team" in doctor
