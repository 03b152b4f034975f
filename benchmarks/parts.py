"""The parts of the results page, and the commands that print their tables."""

from typing import NamedTuple

THREE = "nav2_warehouse", "office", "nav2_depot"  # the slowest first
OTHERS = "random64", "patrol_broughton", "patrol_DIAG_floor1", "rooms32", "patrol_grid"


class Part(NamedTuple):
    """Each command is a script of this folder and its arguments. DATA is the public data."""

    commands: list[str]
    alone: bool = False
    """Whether it measures time or traffic, so that nothing else may run beside it."""


def each(command, values):
    return [command.format(value) for value in values]


STANDARD = {
    "coverage": Part(
        each("patrol.py DATA/maps --tables maps --only {}", (*THREE, "aws_small_warehouse"))
    ),
    "tools": Part(
        each(
            "tools.py DATA/maps --out runs/tools --only {}",
            (*THREE, "aws_small_warehouse", "furnished"),
        )
    ),
    "short-radio": Part(["patrol.py DATA/maps --tables radio"]),
    "death": Part(each("shift.py DATA/maps --tables one --only {}", THREE)),
    "charging": Part(
        each("shift.py DATA/maps --tables charging --hours 6 --seeds 1 --only {}", THREE)
    ),
    "zones": Part(each("jobs.py DATA/maps --tables zone --only {}", THREE[1:])),
    "once": Part(each("jobs.py DATA/maps --tables once --only {}", THREE)),
    "calls": Part(each("orders.py calls --range {}", (100, 6))),
    "obstacles": Part(each("solid.py DATA/maps --only {}", THREE)),
    "updates": Part(each("updates.py DATA/maps --only {}", THREE)),
    "faults": Part(each("faults.py --first {} --count 100", (0, 100))),
    "limits": Part(["limits.py"]),
    "dispatch": Part(["allocation_tables.py DATA/dispatch"]),
    "tours": Part(["maps.py DATA/maps"]),
    "swarm": Part(["swarm.py"], alone=True),
}
"""Together they take under an hour on two cores."""

EXTRAS = {
    "more-maps": Part(
        each("patrol.py DATA/maps --tables maps --seeds 1 --only {}", OTHERS[:2])
        + each("patrol.py DATA/maps --tables maps --only {}", OTHERS[2:])
    ),
    "more-tools": Part(each("tools.py DATA/maps --out runs/tools --no-patrol --only {}", OTHERS)),
    "turned-maps": Part(each("patrol.py DATA/maps --tables {}", ("turned", "corner"))),
    "more-deaths": Part(
        [
            f"shift.py DATA/maps --tables {table} --seeds 1 --only {name}"
            for table in ("three", "one --range 100")
            for name in THREE
        ]
    ),
    "heavy-loss": Part(each("shift.py DATA/maps --tables loss --only {}", THREE)),
    "day": Part(["shift.py DATA/maps --tables charging --seeds 1 --only office"]),
    "greedy": Part(each("shift.py DATA/maps --tables greedy --hours 6 --seeds 1 --only {}", THREE)),
    "checkpoints": Part(each("orders.py checkpoints {}", ("", "--alone"))),
    "central": Part(["central.py DATA/central"]),
    "paper-problems": Part(["allocation_paper.py"]),
    "baselines": Part(["allocation_baselines.py DATA/dispatch"]),
    "reference-scale": Part(["reference_scale.py"], alone=True),
    "growth": Part(["patrol.py DATA/maps --tables growth"], alone=True),
    "hundred-robots": Part(["scale.py DATA/maps ros"], alone=True),
    "thousand-robots": Part(["scale.py DATA/maps simulate"], alone=True),
    "cores": Part(["cores.py"], alone=True),
    "report": Part(["view.py DATA/maps"], alone=True),
    "links": Part(
        each("wifi.py {}", ("", "--robots 6 --crossings 0", "--server --crossings 0")), alone=True
    ),
    "traffic": Part(["traffic.py"], alone=True),
    "one-robot": Part(["robot.py --hours 4"], alone=True),
    "steps": Part(["steps.py DATA/maps"], alone=True),
    "action-client": Part(["action_client.py"], alone=True),
    "gazebo": Part(["gazebo.py DATA/maps"], alone=True),
    "gazebo-tool": Part(["gazebo.py DATA/maps --tool"], alone=True),
    "nav2": Part(each("nav2.py DATA/maps {}", ("", "--controller rpp", "--amcl")), alone=True),
    "nav2-dwb": Part(
        ["nav2.py DATA/maps --controller dwb --speed 0.26 --duration 800"], alone=True
    ),
    "nav2-team": Part(each("nav2_team.py --controller {}", ("mppi", "rpp")), alone=True),
}
