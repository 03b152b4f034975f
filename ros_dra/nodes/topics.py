"""The topics' names and their quality of service."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

FRAME = "map"

WORLD = "/world"
EVENTS = "/events"
COMMANDS = "/commands"
REVISIONS, REVISION_IMAGES = "/revisions", "/revision_images"

RADIO = QoSProfile(depth=8, reliability=ReliabilityPolicy.BEST_EFFORT)
"""Nothing is sent again: the next packet makes up for any that were lost."""

INBOX = QoSProfile(depth=64, reliability=ReliabilityPolicy.BEST_EFFORT)
"""The same, with room for a step's packets from several robots."""

PIECES = QoSProfile(depth=256, reliability=ReliabilityPolicy.BEST_EFFORT)
"""The same, for the pieces of a file."""

LATEST = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

TICKS = QoSProfile(depth=64, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""For a simulation's ticks, of which none may be missed, however late a node starts."""

BACKLOG = QoSProfile(depth=4000, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""Nobody waits for the monitor, so it must be able to fall behind."""


def team_topic(team: str, topic: str) -> str:
    """One of the topics above, for a team that may have a name."""
    return f"/{team}{topic}" if team else topic


def status_name(robot: str, team: str) -> str:
    """Of a robot's status on ``/diagnostics``."""
    return f"ros_dra {team}: {robot}" if team else f"ros_dra: {robot}"


def follower_status_name(namespace: str) -> str:
    """The same for its follower."""
    return f"ros_dra follower: {namespace}"


def robot_topic(namespace: str, name: str) -> str:
    """A robot's topic, such as ``/scout/gradient``."""
    return f"/{namespace}/{name}"
