"""``ros-dra compare`` on one core and on two: ``python benchmarks/cores.py``."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from table import print_head, print_row

SCENARIO = Path(__file__).resolve().parent.parent / "examples" / "roaming.yaml"
STUDY = "--vary=loss=0,0.3,0.6,0.8", "--vary=rule=paper,auto", "--vary=duration=1h", "--seeds=3"


def run(cores):
    """Its seconds, and its table."""
    with tempfile.TemporaryDirectory() as out:
        command = sys.executable, "-m", "ros_dra", "compare", SCENARIO, *STUDY
        began = time.monotonic()
        subprocess.run(
            [*command, f"--jobs={cores}", f"--out={out}"], check=True, capture_output=True
        )
        return time.monotonic() - began, Path(out, "results.csv").read_text()


if __name__ == "__main__":
    (one, table), (two, other) = run(1), run(2)
    print_head("Runs", "One core (s)", "Two (s)", "Ratio", "The same rows")
    runs, same = len(table.splitlines()) - 1, "yes" if table == other else "no"
    print_row([str(runs), f"{one:.0f}", f"{two:.0f}", f"{one / two:.2f}", same])
