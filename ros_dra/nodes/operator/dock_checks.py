"""The doctor's checks of how a base docks."""

from collections.abc import Iterator, Sequence

from ros_dra.charging.chargers import Charger, ChargerWithoutHeading
from ros_dra.errors import InputError
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.dock_kinds import CREATE3, DETECTIONS, dock_kind, find_dock, lacks_detector
from ros_dra.nodes.operator.finding import FAULT, NOTE, OK, Finding


def dock_findings(
    topics: BaseTopics, chargers: Sequence[Charger], has_pose: bool
) -> Iterator[Finding]:
    """For the action that the robot would choose."""
    choice = topics.base.dock
    if (found := find_dock(topics)) is None:
        if choice not in ("auto", "none"):
            text = f"no one server has {topics.either(choice)} (start it, or see --dock)"
            yield Finding(FAULT, "dock", text)
        return
    name, action = found
    if name == CREATE3 and not has_pose:
        yield Finding(
            NOTE,
            "dock",
            "a TurtleBot 4 has no pose on its dock, where its lidar is off, so the robot undocks "
            "first (to have one there, set power_saver to false)",
        )
    if lacks_detector(topics, action):
        if chargers:
            yield _no_detector(action, choice)
    elif not chargers:
        yield Finding(
            NOTE,
            "dock",
            f"the base can dock ({action}), but the scenario names no charger. A TurtleBot 4 "
            "powers off 60 s after it reaches 12% (add 'chargers')",
        )
    else:
        yield from _before_docking(topics, name, action, chargers)


def _no_detector(action: str, choice: str) -> Finding:
    outcome = "so the robot waits to be plugged in" if choice == "auto" else "and ends in error 904"
    return Finding(
        NOTE if choice == "auto" else FAULT,
        "dock",
        f"nothing publishes {DETECTIONS}, which {action} needs, {outcome} (run a detector, set "
        "use_external_detection_pose to false, or give --dock none)",
    )


def _before_docking(
    topics: BaseTopics, name: str, action: str, chargers: Sequence[Charger]
) -> Iterator[Finding]:
    try:
        dock_kind(name)
        yield Finding(OK, "dock", f"it docks with {action}")
    except InputError as error:
        yield Finding(FAULT, "dock", str(error))
    if any(isinstance(charger, ChargerWithoutHeading) for charger in chargers):
        text = (
            "a charger has no heading, so the robot may not face its dock (write [x, y, heading])"
        )
        yield Finding(NOTE, "dock", text)
    node, namespace = topics.node, action.rpartition("/")[0]
    servers = {
        end.node_name for end in node.get_publishers_info_by_topic(f"{action}/_action/status")
    }
    readers = node.get_subscriptions_info_by_topic(f"{namespace}/battery_state")
    if name != CREATE3 and servers.isdisjoint(end.node_name for end in readers):
        yield Finding(
            NOTE,
            "dock",
            "the docking server does not read the battery, so after a start on a dock it does not "
            "back off it (set use_battery_status to true)",
        )
