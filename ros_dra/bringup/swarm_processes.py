"""The processes of a simulated swarm, for ``ros2 launch`` and ``ros-dra swarm`` alike."""

import json
import os
import signal
from collections.abc import Mapping

from ros_dra.bringup.child_process import UNFINISHED, Process
from ros_dra.dds.environment import fast_dds_variables
from ros_dra.dds.loopback import Loopback
from ros_dra.errors import RunError
from ros_dra.exit_watchdog import SHUTDOWN_HUNG
from ros_dra.report.results.text import unfinished
from ros_dra.report.run_folder import leave_failure, prepare_folder
from ros_dra.scenario.bundled import bundled
from ros_dra.scenario.fields import Fields
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import OPTIONS, read_scenario
from ros_dra.simulation.revisions import with_updates
from ros_dra.simulation.runner import check_costs

MAX_PROCESSES = 24
"""On loopback DDS finds only the first 32 processes, and the user's own tools need a few."""
MAX_ROBOTS = 400
_CROWD = 8  # more robots than this in a process need more of its shared memory
_LEAN = 50  # a larger team's nodes start without services
_ZENOH = (
    "warning: rmw_zenoh's nodes meet only through a router, which may pass their messages beyond "
    "this machine. Start 'ros2 run rmw_zenoh_cpp rmw_zenohd', or unset RMW_IMPLEMENTATION."
)

ROS_OPTIONS = {
    "processes": ("N", f"processes for the robots (default: one each, up to {MAX_PROCESSES})"),
    "port": ("N", "the live view's port on 127.0.0.1 (default: 8350, or a free one)"),
}


class SwarmPlan:
    """Checks the input, makes the folder and claims a DDS domain. Raises InputError."""

    def __init__(self, path: str | None, options: Mapping[str, str], out: str | None) -> None:
        run_options = {key: options[key] for key in OPTIONS if key in options}
        scenario = read_scenario(path, run_options)
        fields = Fields(
            {"robots": str(len(scenario.robots))},
            str(scenario.path),
            [*ROS_OPTIONS, "robots"],
            options,
        )
        fields.whole("robots", None, 1, MAX_ROBOTS)
        prepared = with_updates(prepare_scenario(scenario))
        names = [robot.namespace for robot in prepared.scenario.robots]
        usual = len(names) if len(names) <= MAX_PROCESSES else min(len(os.sched_getaffinity(0)), 8)
        count = min(fields.whole("processes", usual, 1, MAX_PROCESSES), len(names))
        port = fields.whole("port", 8350, 0, 65535)
        check_costs(prepared)
        self.folder = prepare_folder(out, scenario.path.stem)
        self.loopback = Loopback(scenario.team)
        self.team = scenario.team
        profile = "fastdds_crowd.xml" if len(names) > _CROWD * count else "fastdds_swarm.xml"
        self.environment = self.loopback.environment | fast_dds_variables(str(bundled(profile)))
        self.notes = [
            *prepared.simulation_notes,
            f"{len(names)} robots in {count} processes, on loopback, "
            f"with ROS_DOMAIN_ID={self.loopback.domain}. Ctrl-C stops and keeps the results.",
        ]
        if "zenoh" in self.environment.get("RMW_IMPLEMENTATION", ""):
            self.notes.append(_ZENOH)
        shared = ("--scenario=" + (path or ""), "--options=" + json.dumps(run_options))
        lean = ["--lean"] if len(names) > _LEAN else []
        groups = [names[k::count] for k in range(count)]
        self.processes = [
            Process("mobility", ("node", "mobility", *shared)),
            Process(
                "monitor", ("node", "monitor", *shared, f"--out={self.folder}", f"--port={port}")
            ),
            *(
                Process(
                    f"robot {group[0]}" if len(group) == 1 else f"robots {k}",
                    ("node", "robot", *group, *shared, *lean),
                )
                for k, group in enumerate(groups, start=1)
            ),
        ]
        self._running = {"mobility", "monitor"}

    @property
    def over(self) -> bool:
        """Whether all that is left is to stop the robots."""
        return not self._running

    def ended(self, process: Process, exit_code: int) -> str | None:
        """Handle a process that ended unasked: raise RunError, or return what to tell the user."""
        label = process.label
        self._running.discard(label)
        exit_code = self.meant_by(process, exit_code)
        if (label, exit_code) == ("monitor", UNFINISHED):
            raise RunError("Not all the floor was swept, so the run has failed.")
        if exit_code > 0 or (exit_code and label == "mobility"):
            how = (
                f"with exit code {exit_code}"
                if exit_code > 0
                else f"by {signal.Signals(-exit_code).name}"
            )
            cause = f"The {label} process ended {how}, so the run has failed."
            if "monitor" in self._running:
                leave_failure(self.folder, cause)
            raise RunError(cause)
        if exit_code:
            return f"The {label} process was killed. The run goes on without it."
        return None

    def meant_by(self, process: Process, exit_code: int) -> int:
        """The exit code that a process would have had, had DDS not hung as it ended."""
        if exit_code != SHUTDOWN_HUNG:
            return exit_code
        summary = self.folder / "summary.json"
        has_verdict = process.label == "monitor" and summary.exists()
        return UNFINISHED if has_verdict and unfinished(json.loads(summary.read_text())) else 0
