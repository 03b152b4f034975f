"""A real robot's options, for ``ros-dra robot``, ``ros-dra doctor`` and ``robot.launch.py``."""

import json
import os
import re
import stat
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from pathlib import Path

from ros_dra.allocation.import_path import is_import_path
from ros_dra.bringup.child_process import Process
from ros_dra.dds.addresses import parse_peers
from ros_dra.dds.wifi_profiles import DdsProfile
from ros_dra.motion.body import MODEST, Body
from ros_dra.scenario.fields import Fields
from ros_dra.storage.key_file import read_key

DRIVES = ("nav2", "goal_pose", "cmd_vel", "twist", "twist_stamped", "route")
DOCKS = ("auto", "dock", "dock_robot", "none")

TEAM_OPTIONS = {
    "key": ("FILE", "the team's key, from 'ros-dra keygen'"),
    "peers": ("A,B", "the robots' host names or IPv4 addresses, where multicast is unreliable"),
}
BASE_OPTIONS = {
    "drive": (
        "HOW",
        "nav2 for its actions; goal_pose (the default) for goals on a topic; cmd_vel in the type "
        "that the base takes, or twist or twist_stamped; route for no follower; or "
        "package.module:name for your own",
    ),
    "pose": (
        "TOPIC",
        "tf for the transform tree, or a topic of PoseStamped, PoseWithCovarianceStamped or "
        "Odometry (default: tf with --drive nav2, else pose)",
    ),
    "battery": ("TOPIC", "a BatteryState (default: battery_state)"),
    "scan": ("TOPIC", "a LaserScan, by which it avoids obstacles (default: scan)"),
    "dock": (
        "ACTION",
        "dock for a Create 3's; dock_robot for Nav2's; none for a base that is plugged in by hand; "
        "or auto (the default) for the first of these that the base can do",
    ),
    "goal_pose": ("TOPIC", "where goals go (default: goal_pose)"),
    "cmd_vel": (
        "TOPIC",
        "where velocities go (default: cmd_vel_nav if Nav2 takes it, else cmd_vel)",
    ),
    "frame": ("NAME", "the map's frame (default: map)"),
    "base_frame": ("NAME", "the robot's frame, for --pose tf (default: base_link)"),
    "pose_timeout": ("S", "the base stops when the pose is older than this (default: 1)"),
    "turn_rate": ("W", "the fastest turn under cmd_vel, in rad/s (default: the body's)"),
    "use_sim_time": ("BOOL", "true to step on /clock"),
}
ROBOT_OPTIONS = {
    **TEAM_OPTIONS,
    "team": ("NAME", "for a robot with no scenario: the team to fetch it from, if it is named"),
    "journal": ("FILE", "(default: ros_dra/NAME.journal in ROS_HOME or ~/.ros)"),
    **BASE_OPTIONS,
}
"""Each with the word for its value and its meaning."""

_NO_KEY = "no team key: anyone on the network can speak for a robot (see 'ros-dra keygen')"
_TOPICS = {
    "pose": "pose",
    "battery": "battery_state",
    "scan": "scan",
    "goal_pose": "goal_pose",
    "cmd_vel": "cmd_vel",
}
_TOPIC_NAME = re.compile(r"(~?/)?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)


@dataclass(frozen=True)
class BaseOptions:
    """How a robot is joined to its base."""

    drive: str = "goal_pose"
    frame: str = "map"
    pose_timeout: float = 1.0
    turn_rate: float | None = None
    ros_arguments: tuple[str, ...] = ()
    """They remap the topics and choose the clock."""
    topics: Mapping[str, str] = field(default_factory=dict)
    """The names that the user gave, by the usual names."""
    tf: bool = False
    """Whether the pose comes from the transform tree."""
    base_frame: str = "base_link"
    dock: str = "auto"

    @classmethod
    def read(cls, options: Mapping[str, str]) -> "BaseOptions":
        """Check the options, which are as typed. Raises InputError."""
        fields = Fields(None, "", BASE_OPTIONS, options)
        arguments = ["-p", "use_sim_time:=true"] if fields.flag("use_sim_time") else []
        usual = "cmd_vel" if "cmd_vel" in fields else cls.drive
        drive = fields.text("drive") if "drive" in fields else usual
        if "drive" in fields and not is_import_path(drive):
            drive = fields.choice("drive", DRIVES)
        tf = fields.text("pose") in ("tf", "/tf") if "pose" in fields else drive == "nav2"
        topics = {}
        for option, topic in _TOPICS.items():
            if option in fields and not (tf and option == "pose"):
                name = topics[topic] = fields.text(option)
                if len(name) > 200 or not _TOPIC_NAME.fullmatch(name):
                    raise fields.fault(
                        option, f"'{name[:60]}' is no topic. Write /{topic} or such."
                    )
                arguments += ["-r", f"{topic}:={name}"]
        frames = {k: fields.text(k).lstrip("/") for k in ("frame", "base_frame") if k in fields}
        return cls(
            drive=drive,
            frame=frames.get("frame", cls.frame),
            pose_timeout=fields.number("pose_timeout", cls.pose_timeout, 0.05, 60),
            turn_rate=fields.optional("turn_rate", 0.05, 10),
            ros_arguments=tuple(arguments),
            topics=topics,
            tf=tf,
            base_frame=frames.get("base_frame", cls.base_frame),
            dock=fields.choice("dock", DOCKS) if "dock" in fields else cls.dock,
        )

    @property
    def has_own_drive(self) -> bool:
        """Whether ``drive`` is the import path of a user's own."""
        return self.drive not in DRIVES

    @property
    def sends_velocities(self) -> bool:
        """Whether our own tracker drives the base."""
        return self.drive in ("cmd_vel", "twist", "twist_stamped")

    def body(self, in_scenario: Body | None) -> Body:
        """The body that a real robot plans for and steers."""
        body = in_scenario or MODEST
        return replace(body, turn_rate=self.turn_rate) if self.turn_rate else body

    def rclpy_arguments(self, more: Sequence[str]) -> list[str]:
        """With the user's own. No log file is kept: a full disk must not stop a start."""
        return ["--ros-args", "--disable-external-lib-logs", *self.ros_arguments, *more]


@dataclass(frozen=True)
class TeamCredentials:
    """What it takes to talk to a team."""

    key: bytes | None = field(repr=False)
    peers: tuple[str, ...]
    warnings: tuple[str, ...]

    @classmethod
    def read(cls, options: Mapping[str, str]) -> "TeamCredentials":
        """Read the key and check the peers. Raises InputError."""
        peers = parse_peers(options.get("peers", ""), "--peers")
        if "key" not in options:
            return cls(None, peers, (_NO_KEY,))
        path = Path(os.path.expanduser(options["key"]))
        key = read_key(path)
        exposed = f"every user of this machine can read the key (chmod 600 {path})"
        return cls(key, peers, (exposed,) if path.stat().st_mode & stat.S_IROTH else ())

    def dds(self, team: str) -> DdsProfile:
        """Set this process up to find a team's robots."""
        return DdsProfile(self.peers, team=team)


def journal_path(options: Mapping[str, str], namespace: str) -> Path:
    """Where a robot keeps its journal. In a folder, the file is named for the robot."""
    home = Path(os.environ.get("ROS_HOME") or "~/.ros") / "ros_dra"
    given = options.get("journal") or f"{home}/"
    path = Path(os.path.expanduser(given))
    return path / f"{namespace}.journal" if given.endswith("/") or os.path.isdir(path) else path


def robot_process(scenario: str | None, name: str, options: Mapping[str, str]) -> Process:
    """``ros-dra robot`` with these options."""
    words = [f"--{key.replace('_', '-')}={options[key]}" for key in ROBOT_OPTIONS if key in options]
    file = [os.path.abspath(os.path.expanduser(scenario))] if scenario else []
    return Process("robot", ("robot", *file, f"--name={name}", *words))


def follower_process(
    namespace: str,
    options: Mapping[str, str],
    body: Body,
    period: float,
    ros_arguments: Sequence[str],
) -> Process:
    """The follower of a robot that steps with this period."""
    chosen = {key: options[key] for key in BASE_OPTIONS if key in options}
    arguments = (
        "node",
        "follower",
        namespace,
        f"--options={json.dumps(chosen)}",
        f"--body={json.dumps(astuple(body))}",
    )
    return Process("follower", (*arguments, f"--period={period}"), tuple(ros_arguments))
