"""Real robot processes, each on a machine of ``namespaces``. The benchmarks use this too."""

import json
import sys
import time
from contextlib import closing
from functools import cache
from typing import NamedTuple

from namespaces import until
from support import ROOT

from ros_dra.dds.environment import FAST_DDS_PROFILES
from ros_dra.robot.robot import Robot
from ros_dra.scenario.bundled import bundled
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.simulation.invariants import BalanceCheck
from ros_dra.storage.journal_file import FileJournal, revision_in
from ros_dra.storage.key_file import write_key
from ros_dra.updates.store import RevisionStore

ROS_DRA = (sys.executable, "-m", "ros_dra")
SPEEDS = {"ash": 0.3, "birch": 0.4, "cedar": 0.5, "elm": 0.6, "fir": 0.7}
# SIGTERM kills it outright, since a server's orderly shutdown can hang.
SERVER = """import rclpy, rclpy.signals
rclpy.init(signal_handler_options=rclpy.signals.SignalHandlerOptions.NO)
rclpy.spin(rclpy.create_node("server"))"""
SERVER_PROFILE = """<dds xmlns="http://www.eprosima.com"><profiles>
<participant profile_name="server" is_default_profile="true"><rtps>
<prefix>44.53.00.5f.45.50.52.4f.53.49.4d.41</prefix><builtin>
<discovery_config><discoveryProtocol>SERVER</discoveryProtocol></discovery_config>
<metatrafficUnicastLocatorList><locator><udpv4><address>{}</address><port>11811</port></udpv4>
</locator></metatrafficUnicastLocatorList></builtin></rtps></participant></profiles></dds>"""


class Sample(NamedTuple):
    time: float
    travelled: float
    share: float
    gradient: float
    heard: int
    incarnation: int
    sent: int
    received: int


@cache
def _sample(line):
    at, travelled, text = line.split(" ", 2)
    state = json.loads(text)
    ledger, share = state["books"], state["share"]
    a = float(state["cost"].removeprefix("quadratic:").split(",")[0])
    figures = share, 2 * a * share, state["heard"], ledger["incarnation"]
    totals = (sum(link[k] for link in ledger["links"]) for k in (2, 3))
    return Sample(float(at), float(travelled), *figures, *totals)


class Site:
    """A scenario, a key, and each robot's machine, base and process."""

    def __init__(self, folder, hosts, speeds=SPEEDS, **keys):
        self.folder = folder
        self.hosts = dict(zip(speeds, hosts, strict=False))
        self.scenario = folder / "team.yaml"
        robots = [{"name": name, "speed": speeds[name]} for name in self.hosts]
        settings = {"map": str(bundled("office.yaml")), "start": [10.5, 2.5], "robots": robots}
        self.scenario.write_text(json.dumps(settings | {"radio": {"range": 100}} | keys))
        self.prepared = prepare_scenario(read_scenario(self.scenario))
        write_key(folder / "team.key")
        peers = ",".join(host.address for host in hosts)
        self.credentials = (f"--key={folder / 'team.key'}", f"--peers={peers}")
        self.robots = {}

    def start_base(self, name, start=None, **variables):
        """Unless the variables say otherwise, it has no namespace, and stays on its machine."""
        start = start or self.prepared.starts[self.prepared.index_of(name)]
        command = sys.executable, ROOT / "test/simulated_base.py", name, *start, self.folder
        variables = variables or {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
        log = self.folder / f"{name}.base.log"
        self.hosts[name].start(log, *command, ROS_HOME=str(self.folder), **variables)

    def start_robot(self, name, *more, **variables):
        self.robots[name] = self.hosts[name].start(
            self.folder / f"{name}.log",
            *(*ROS_DRA, "robot", self.scenario, f"--name={name}", *self.credentials),
            *("--pose=odom", "--drive=cmd_vel", *more),
            ROS_HOME=str(self.folder),
            **variables,
        )

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def states_of(self, name):
        """The robot's states, as its base logged them."""
        path = self.folder / f"{name}.states"
        return path.read_text() if path.exists() else ""

    def samples(self, name, since=0.0):
        lines = self.states_of(name).split("\n")[:-1]
        return [sample for sample in map(_sample, lines) if sample.time > since]

    def latest(self, name):
        return until(lambda: self.samples(name, time.monotonic() - 2))[-1]

    def stop_and_read_journals(self):
        for robot in self.robots.values():
            robot.terminate()
        assert [robot.wait(30) for robot in self.robots.values()] == [0] * len(self.robots)
        if revision := self.revision_of(next(iter(self.hosts))):
            self.prepared = revision.prepare()
        prepared = self.prepared
        for k, spec in enumerate(prepared.scenario.robots):
            path = self.folder / "ros_dra" / f"{spec.name}.journal"
            with closing(FileJournal(path, prepared.team, k)) as journal:
                yield Robot(prepared.team, k, spec.capabilities(), journal, 0).state

    def revision_of(self, name):
        """The update that a robot's journal names, if any."""
        journal = self.folder / "ros_dra" / f"{name}.journal"
        return RevisionStore.beside(journal).get(revision_in(journal) or "")

    def total_is_exact(self):
        """Stop the robots, and add up their journals."""
        states, team = list(self.stop_and_read_journals()), self.prepared.team
        balance = BalanceCheck(team)
        balance.check(states, [True] * len(states))
        return balance.settled and balance.held + balance.in_transit == sum(team.initial_shares)

    def start_server(self, host, address):
        """A Fast DDS discovery server. Return the variable that makes a process its client."""
        profile = self.folder / f"server-{host.address}.xml"
        profile.write_text(SERVER_PROFILE.format(address))
        host.start(
            self.folder / "server.log",
            *(
                sys.executable,
                "-c",
                SERVER,
            ),
            ROS_AUTOMATIC_DISCOVERY_RANGE="SYSTEM_DEFAULT",
            ROS_HOME=str(self.folder),
            **dict.fromkeys(FAST_DDS_PROFILES, str(profile)),
        )
        return {"ROS_DISCOVERY_SERVER": f"{address}:11811", "ROS_SUPER_CLIENT": "False"}
