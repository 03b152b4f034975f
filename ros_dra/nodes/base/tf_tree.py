"""What a tree of ``TransformStamped`` says of a base: its pose, and where its sensors sit."""

import math
from collections.abc import Iterable

from geometry_msgs.msg import TransformStamped

from ros_dra.motion.pose import Pose
from ros_dra.motion.pose_history import PoseHistory
from ros_dra.motion.transform_tree import Transform, TransformTree, compose
from ros_dra.nodes.base.pose_input import checked_pose
from ros_dra.nodes.conversions import to_seconds

_LOCALISER_TIMEOUT = 5.0  # seconds; AMCL repeats its correction with each scan


class TfTree:
    """Robots that share one tree have their names before their frames."""

    def __init__(self, frame: str, base_frame: str, name: str = "") -> None:
        self._frame, self._base_frame = frame, base_frame
        self._prefixed = f"{name}/{base_frame}"
        self._tree = TransformTree()
        self._history = PoseHistory[list[Transform]](lambda chain: self._decode(chain)[0])
        self._chain: list[Transform] = []
        self._decoded: tuple[Pose | None, str | None] = None, None

    @property
    def is_shared(self) -> bool:
        """Whether the base's frame has the robot's name before it."""
        return self._prefixed in self._tree.frames

    def add(self, links: Iterable[TransformStamped], arrived: float = math.inf) -> None:
        """With no time they are static. The wheels' link dates the pose: AMCL's is ahead."""
        for link in links:
            header, at, q = link.header, link.transform.translation, link.transform.rotation
            place = (at.x, at.y, at.z), (q.x, q.y, q.z, q.w)
            parent, child = header.frame_id.lstrip("/"), link.child_frame_id.lstrip("/")
            self._tree.set(child, Transform(parent, *place, to_seconds(header.stamp), arrived))
        chain = self._latest_chain()
        if wheels := next((link for link in chain if link.arrived < math.inf), None):
            self._history.add(wheels.stamp, chain)

    def pose(self) -> tuple[Pose | None, str | None]:
        """The pose, or what is unsound in it. Both are None if the tree does not give one."""
        if (chain := self._latest_chain()) != self._chain:
            self._chain, self._decoded = chain, self._decode(chain)
        return self._decoded

    def pose_at(self, stamp: float) -> Pose | None:
        """None unless the stamp lies between those of recent poses."""
        return self._history.at(stamp)

    def age(self, now: float) -> float:
        """Of the newest link, which is the wheels'; or of the oldest, if that has stopped."""
        chain = self._latest_chain()
        ages = [abs(now - link.arrived) for link in chain if link.arrived < math.inf]
        if not ages:
            return 0.0 if chain else math.inf
        return max(ages[0], max(ages) if max(ages) > _LOCALISER_TIMEOUT else 0.0)

    def gap(self) -> str:
        """Why the tree gives no pose."""
        if not (chain := self._latest_chain()):
            return f"has no frame {self._base_frame!r} (see --base-frame)"
        return (
            f"does not join {chain[-1].parent[:40]!r} to {self._frame!r} "
            "(give the localiser its initial pose, or see --frame)"
        )

    def mount_of(self, frame: str) -> tuple[Pose, int]:
        """A sensor's pose on the base, and -1 if it is upside down. An unknown one is central."""
        chain, base = [], self._base_frame
        for link in self._tree.chain(frame.lstrip("/"), base):
            chain.append(link)
            if link.parent.rpartition("/")[2] in (base, "base_footprint") or link.parent == base:
                (x, y, _), (a, b, c, d) = compose(chain)
                heading = math.atan2(2 * (a * b + c * d), d * d + a * a - b * b - c * c)
                if math.isfinite(x + y + heading):
                    return Pose(x, y, heading), 1 if a * a + b * b < 0.5 else -1
        return Pose(0.0, 0.0, 0.0), 1

    def _latest_chain(self) -> list[Transform]:
        return self._tree.chain(self._prefixed if self.is_shared else self._base_frame, self._frame)

    def _decode(self, chain: list[Transform]) -> tuple[Pose | None, str | None]:
        joined = chain and chain[-1].parent == self._frame
        return checked_pose(*compose(chain)) if joined else (None, None)
