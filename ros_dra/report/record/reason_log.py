"""Why each robot drove as it did, and for which cells it was on duty meanwhile."""

from collections import defaultdict, deque

from ros_dra.territory.ownership import Runs


class ReasonLog:
    """It keeps the ``most`` latest changes, or with None all."""

    def __init__(self, most: int | None) -> None:
        self._changes: deque[tuple[float, int, str, Runs | None]] = deque(maxlen=most)
        self._latest: dict[int, tuple[str, Runs | None]] = {}

    def record(self, time: float, robot: int, reason: str, territory: Runs | None = None) -> None:
        """Take in one robot at one tick."""
        known, held = self._latest.get(robot, ("", None))
        if reason != known or territory is not held:
            self._latest[robot] = reason, territory
            self._changes.append((time, robot, reason, territory))

    def rows(self) -> list[tuple[float, int, str]]:
        """Each time at which a robot's reason changed, the robot, and its new reason."""
        rows, latest = [], dict.fromkeys(self._latest, "")
        for time, robot, reason, _ in self._changes:
            if reason != latest[robot]:
                rows.append((time, robot, reason))
                latest[robot] = reason
        return rows

    def while_waiting(self, cell: int, start: float, end: float) -> list[tuple[int, str, float]]:
        """What the robots on duty for a cell did meanwhile, and for how long. Longest first."""
        seconds: dict[tuple[int, str], float] = defaultdict(float)
        until = dict.fromkeys(self._latest, end)
        for time, robot, reason, runs in reversed(self._changes):
            span = until[robot] - max(time, start)
            if (
                span > 0
                and runs
                and ((runs.starts <= cell) & (cell < runs.starts + runs.lengths)).any()
            ):
                seconds[robot, reason] += span
            until[robot] = min(time, end)
        return sorted(((*key, span) for key, span in seconds.items()), key=lambda row: -row[2])
