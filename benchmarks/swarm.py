"""The bundled scenario, with a ROS process for each robot: ``python benchmarks/swarm.py``."""

import subprocess
import tempfile
import time
from pathlib import Path

from scale import ROS_DRA, checked_summary
from table import print_head, print_row


def main():
    with tempfile.TemporaryDirectory() as folder:
        began, command = time.monotonic(), [*ROS_DRA, "swarm", f"--out={folder}/run"]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        seconds, summary = time.monotonic() - began, checked_summary(Path(folder))
    robots = summary["robots"]
    laps = [robot["lap"] for robot in robots]
    print_head(
        "Simulated (s)",
        "Wall (s)",
        "Connected",
        "Worst share",
        "Worst territory",
        "Lap spread",
        "Revisit",
    )
    print_row(
        [
            *(
                f"{summary['duration']:,.0f}",
                f"{seconds:.0f}",
                f"{summary['connected_fraction']:.0%}",
            ),
            f"{max(abs(r['share'] / r['optimal_share'] - 1) for r in robots):.4%}",
            f"{max(abs(r['area'] / r['share'] - 1) for r in robots):.1%}",
            f"{max(laps) / min(laps) - 1:.1%}",
            f"{summary['revisit_worst'] / summary['revisit_ideal']:.2f}",
        ]
    )


if __name__ == "__main__":
    main()
