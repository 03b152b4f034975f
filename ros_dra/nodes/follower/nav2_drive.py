"""Drive through Nav2: short paths to its controller, and its navigator to get round an abort."""

import math
from collections import Counter

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.publisher import Publisher

from ros_dra.motion.pose import Pose
from ros_dra.motion.route import Route
from ros_dra.motion.tracking.short_paths import ShortPaths
from ros_dra.motion.tracking.speeding import Speeding
from ros_dra.navigation.obstacles import Obstacles
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.nav2_interfaces import Nav2Interfaces
from ros_dra.nodes.base.pose_input import SHARED, timekeeper
from ros_dra.nodes.base.scan_input import ScanInput
from ros_dra.nodes.follower.drive import FLUSH
from ros_dra.nodes.follower.goal_client import GoalClient, GoalState

# In metres.
_END_MOVED = 0.08  # a path whose end has moved less is not sent again
_SAME_PLACE = 0.5  # at a second abort within this, the navigator is asked

# In seconds.
_RESEND_AFTER = 1.0  # a server that has restarted has forgotten its path
_PAUSE_AFTER_FAILURE = 0.5
_DETOUR_TIMEOUT = 60.0

_LOOKED_AT = 5  # of a path's poses, which is a quarter of a metre


def find_controller(topics: BaseTopics) -> tuple[str | None, str | None]:
    """The action of Nav2's controller server, or else why there is none to use."""
    action = topics.action("follow_path")
    if action is None:
        return None, f"no Nav2 controller serves {topics.either('follow_path')} (start Nav2)"
    if topics.servers(action) > 1 and topics.is_root("follow_path", action):
        return None, f"several Nav2 controllers serve {action} ({SHARED})"
    return action, None


class Nav2Drive:
    """Nav2 keeps clear of obstacles. It may start late, and may restart.

    Where ``scans`` show the localiser to be off, each path is moved by as much. Where they show
    a path to be blocked, it waits for the robot's detour: Nav2 would creep up to the obstacle, and
    its collision monitor lets no base move again that has something inside its footprint.
    """

    def __init__(
        self, topics: BaseTopics, nav2: Nav2Interfaces, scans: ScanInput | None = None
    ) -> None:
        self.counts: Counter[str] = Counter(paths=0, aborts=0, detours=0)
        self._topics = topics
        self._node = topics.node
        self._nav2 = nav2
        self._scans = scans
        self._localised = self._corrected = Pose(0.0, 0.0, 0.0)
        self._paths = ShortPaths()
        self._controller: GoalClient | None = None
        self._route = Route()
        self._served = False
        self._speed = 0.0
        self._limit_listeners = 0
        self._speeding = Speeding()
        self._is_limit_due = False
        self._sent_end: Pose | None = None
        self._aborted_at: Pose | None = None
        self._paused_until = -math.inf
        self._problem: str | None = None

    def follow(self, route: Route) -> None:
        if self._controller is not None and not route.overlap(self._route):
            self._navigator.cancel()
        self._route = route
        self._paths.follow(route)

    def refresh(self) -> str | None:
        if self._scans:
            self._scans.refresh()
        action, problem = find_controller(self._topics)
        self._served = action is not None
        if action is None:
            return problem
        if self._controller is None or self._controller.name != action:
            self._connect(action)
        return self._problem

    def go(self, now: float, pose: Pose, speed: float) -> None:
        controller = self._controller
        if controller is None:
            return
        self._localised = pose
        scans, seen = self._scans, Obstacles((), 0.0)
        if scans and (scan := scans.scan(pose)) and not scans.problem():
            pose, seen = scans.corrected(pose), Obstacles(scan.points, scans.radius)
        self._corrected = pose
        listeners, before = self._limits.get_subscription_count(), self._limit_listeners
        is_speeding = self._speeding.is_seen(now, pose.position, speed)
        if is_speeding or speed != self._speed or listeners != before:  # as after a restart
            self._limit_listeners = listeners
            self._limit_speed(speed)
        path = self._paths.path(now, pose)
        if not (path and speed and self._served and controller.ready):
            self.stop(pose)
        elif self._on_detour() or now < self._paused_until:
            return
        elif seen.block([pose.position, path[:_LOOKED_AT][-1].position]):
            controller.cancel()
        else:
            self._steer(controller, now, pose, path)

    def stop(self, pose: Pose | None) -> None:
        if self._controller is not None:
            self._controller.cancel()
            self._navigator.cancel()

    def flush(self) -> None:
        if self._controller is not None:
            self._limit_speed(0.0)  # which is no limit
            self._limits.wait_for_all_acked(FLUSH)

    def _connect(self, action: str) -> None:
        node, nav2, now = self._node, self._nav2, timekeeper(self._node)
        if self._controller is not None:
            self.flush()
            self._controller.close()
            self._navigator.close()
            node.destroy_publisher(self._limits)
        namespace = action.rpartition("/")[0]
        navigator = f"{namespace}/navigate_to_pose"
        self._controller = GoalClient(node, nav2.follow_path, action, now)
        self._navigator: GoalClient = GoalClient(node, nav2.navigate_to_pose, navigator, now)
        self._limits: Publisher = node.create_publisher(
            nav2.speed_limit, f"{namespace}/speed_limit", 1
        )

    def _limit_speed(self, speed: float) -> None:
        """MPPI forgets it when it resets itself. To repeat it always would undo a speed zone's."""
        self._speed = speed
        self._limits.publish(self._nav2.limit_to(speed))

    def _steer(self, controller: GoalClient, now: float, pose: Pose, path: list[Pose]) -> None:
        state = controller.state
        if state in (GoalState.ABORTED, GoalState.REFUSED):
            controller.cancel()
            self._paused_until = now + _PAUSE_AFTER_FAILURE
            if state == GoalState.ABORTED:
                self._recover(controller, pose)
            else:
                self._problem = f"{controller.name} takes no path (is Nav2 active?)"
            return
        if state == GoalState.ACTIVE and not self._aborted_near(pose):
            self._problem, self._aborted_at = None, None
        if state == GoalState.ACTIVE and self._is_limit_due:  # Humble's resets as it sets off
            self._is_limit_due = False
            self._limit_speed(self._speed)
        moved = not self._sent_end or math.dist(self._sent_end[:2], path[-1][:2]) > _END_MOVED
        if state == GoalState.SENT or (
            state == GoalState.ACTIVE and not moved and controller.age < _RESEND_AFTER
        ):
            return
        if state != GoalState.ACTIVE:
            self._is_limit_due = True
            self._limit_speed(self._speed)
        poses = [self._stamped(step) for step in path]
        controller.send(self._nav2.path_goal(Path(header=poses[0].header, poses=poses)))
        self._sent_end = path[-1]
        self.counts["paths"] += 1

    def _recover(self, controller: GoalClient, pose: Pose) -> None:
        """If nothing here helps, the robot soon skips the waypoint, and routes round it."""
        self.counts["aborts"] += 1
        again, self._aborted_at = self._aborted_near(pose), pose
        self._paths.give_up_on_next(pose.position)
        if not again:
            return
        code = getattr(controller.result, "error_code", 0)  # Humble gives none
        why = f" with error {code}" if code else ""
        self._problem = f"Nav2 aborts its path at {pose.x:.1f},{pose.y:.1f}{why}"
        if self._navigator.ready and (end := self._paths.end):
            self._navigator.send(self._nav2.pose_goal(self._stamped(end)))
            self.counts["detours"] += 1

    def _aborted_near(self, pose: Pose) -> bool:
        last = self._aborted_at
        return last is not None and math.dist(pose.position, last.position) < _SAME_PLACE

    def _on_detour(self) -> bool:
        navigator = self._navigator
        if navigator.state in (GoalState.SENT, GoalState.ACTIVE):
            if navigator.ready and navigator.age < _DETOUR_TIMEOUT:
                return True
            navigator.cancel()
        return False

    def _stamped(self, pose: Pose) -> PoseStamped:
        pose = pose.carried(self._corrected, self._localised)
        return self._topics.stamped(pose.position, pose.heading)
