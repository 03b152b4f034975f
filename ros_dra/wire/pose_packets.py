"""The packets with which a watcher fetches a robot's pose log. Any of them may be lost.

With a team key each ends in a tag, as on the wire. A reply repeats the request's random number, so
one from an earlier watch, or from another robot, is refused.
"""

import math
import struct
from typing import NamedTuple

from ros_dra.storage.pose_log import POSE, PoseLog
from ros_dra.wire.seal import opened, sealed

VERSION = 1
POSES_IN_A_REPLY = 40
"""Then it is under 1,200 bytes."""
REPLIES = 6
"""The most for one request."""

_REQUEST, _REPLY = struct.Struct("<BHQQQd"), struct.Struct("<BHQQQQd")


class PoseRequest(NamedTuple):
    """If the robot's log is not this one, it answers with the poses of the last ``seconds``.

    Below 0 they name a job: -1 the latest, and one less than minus its key any other.
    """

    robot: int
    nonce: int
    log: int
    first: int
    seconds: float

    def first_in(self, log: PoseLog, now: float) -> int:
        """The entry that it asks for."""
        if self.log == log.identity != 0:
            return min(self.first, log.count)
        if not math.isfinite(self.seconds):
            return log.start
        if self.seconds < 0:
            return log.first_of_job(int(-self.seconds) - 1)
        return log.first_since(now - self.seconds)

    def to_bytes(self, key: bytes | None) -> bytes:
        """As it is sent."""
        return _sealed(_REQUEST.pack(VERSION, *self), key)

    @classmethod
    def from_bytes(cls, data: bytes, key: bytes | None) -> "PoseRequest | None":
        """None if it is no request of this team."""
        body = _opened(data, key)
        return cls(*_REQUEST.unpack(body)[1:]) if len(body) == _REQUEST.size else None


class PoseReply(NamedTuple):
    """Some of a log's ``total`` poses, and the time by the robot's clock."""

    robot: int
    nonce: int
    log: int
    first: int
    total: int
    now: float
    poses: bytes

    def to_bytes(self, key: bytes | None) -> bytes:
        """As it is sent."""
        return _sealed(_REPLY.pack(VERSION, *self[:-1]) + self.poses, key)

    @classmethod
    def from_bytes(cls, data: bytes, key: bytes | None) -> "PoseReply | None":
        """None if it is no reply of this team."""
        body = _opened(data, key)
        if len(body) < _REPLY.size or (len(body) - _REPLY.size) % POSE.size:
            return None
        return cls._make((*_REPLY.unpack_from(body)[1:], body[_REPLY.size :]))


def _sealed(body: bytes, key: bytes | None) -> bytes:
    return sealed(b"poses", body, key)


def _opened(data: bytes, key: bytes | None) -> bytes:
    body = opened(b"poses", data, key)
    return body if body[:1] == bytes([VERSION]) else b""
