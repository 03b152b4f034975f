"""The report's size and cost, and what the live view costs a run while no page is open.

Usage: python benchmarks/view.py MAPS_FOLDER [KEEP_FOLDER]
"""

import argparse
import tempfile
import time
import timeit
from contextlib import closing
from pathlib import Path

from ros_dra.report.page.html_document import report_page
from ros_dra.report.page.live import LiveView
from ros_dra.report.record.recorder import Recorder
from ros_dra.report.results.replay import pack_replay, read_replay
from ros_dra.report.results.summary import revisit_times
from ros_dra.report.run_folder import prepare_folder, write_folder
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.simulation.runner import Simulation


def row(label: str, scenario: Path | None, options: dict[str, str], folder: Path) -> str:
    prepared = prepare_scenario(read_scenario(scenario, options))
    recorder = Recorder(prepared)
    began = time.process_time()
    for truth, states in Simulation(prepared):
        recorder.record(truth, states)
    running = time.process_time() - began
    summary, waits = write_folder(folder, recorder), revisit_times(recorder)
    began = time.process_time()
    page = report_page(pack_replay(recorder, summary, waits))
    writing = time.process_time() - began
    with closing(LiveView(recorder, 0, None)) as view:
        idle = timeit.timeit(view.update, number=100_000, timer=time.process_time) / 100_000
    return (
        f"| {label} | {len(read_replay(folder)['frames'])} | {len(page) / 1e6:.2f} "
        f"| {writing:.2f} | {writing / running:.1%} | {idle * recorder.ticks / running:.4%} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("maps", type=Path, help="the folder of public maps")
    parser.add_argument("keep", type=Path, nargs="?", help="where to keep the runs")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        crowd = Path(scratch) / "crowd.yaml"
        crowd.write_text("{demand: 10000, robots: 1000, arena: [120, 120], duration: 29.5}")
        table(args.maps, crowd, args.keep or Path(scratch))


def table(maps: Path, crowd: Path, runs: Path) -> None:
    warehouse = {"map": str(maps / "nav2_warehouse/warehouse.yaml"), "start": "0,0"}
    broughton = {"map": str(maps / "patrol_broughton/broughton.yaml"), "start": "50,24.5"}
    cases = {
        "Bundled: 8 robots, 30 min": (None, {"duration": "1800"}),
        "Bundled, 2 h": (None, {"duration": "7200"}),
        "Nav2 warehouse, 100 robots, 2 min": (
            None,
            warehouse | {"robots": "100", "duration": "120"},
        ),
        "Broughton, 8 robots, 15 min": (None, broughton | {"duration": "900"}),
        "No map, 1,000 robots, 30 s": (crowd, {}),
    }
    print(
        "| Run | Frames | Report (MB) | Making it (s) | Of the run | Unwatched view, of the run |"
    )
    print("|---|---|---|---|---|---|")
    for number, (label, case) in enumerate(cases.items()):
        print(row(label, *case, prepare_folder(runs / str(number), "")), flush=True)


if __name__ == "__main__":
    main()
