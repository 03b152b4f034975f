"""A robot's own status and incarnation, and what changes them."""

from ros_dra.team.member_status import TRANSITIONS, Status, StatusEvent
from ros_dra.team.packets import MemberRecord

NONCE_BITS = 32
"""An incarnation number is a generation count, above this many random bits."""


def first_record(robot: int, nonce: int) -> MemberRecord:
    """For a robot with no journal."""
    return MemberRecord(robot, 1 + nonce % (2**NONCE_BITS - 1), Status.MEMBER)


def news_of_itself(own: MemberRecord, serial: int, heard: MemberRecord) -> StatusEvent | None:
    """What it means to a robot, at the step ``serial``, that a peer holds this record of it."""
    if heard.incarnation < own.incarnation:
        return None
    if heard.incarnation > own.incarnation or heard.serial > serial:
        return StatusEvent.HEARD_NEWER_RECORD
    return StatusEvent.HEARD_RETIRED if heard.status == Status.RETIRED else None


def changed_status(own: MemberRecord, event: StatusEvent, heard: int) -> MemberRecord | None:
    """None if the event changes nothing. A new incarnation is also above the one ``heard``."""
    transition = TRANSITIONS.get((own.status, event))
    if transition is None:
        return None
    incarnation = own.incarnation
    if transition.new_incarnation:
        generation = (max(incarnation, heard) >> NONCE_BITS) + 1
        incarnation = generation << NONCE_BITS | incarnation % 2**NONCE_BITS
    return own._replace(incarnation=incarnation, status=transition.status)
