"""``ros-dra simulate``: the same robots without ROS."""

import argparse
import gc
import sys

from tqdm import tqdm

from ros_dra.cli.loading import load
from ros_dra.cli.run_options import add_run_options, given_options
from ros_dra.errors import RunError
from ros_dra.progress_line import showing_progress
from ros_dra.report.record.recorder import Recorder
from ros_dra.report.results.text import summary_text, unfinished
from ros_dra.report.run_folder import prepare_folder, write_folder
from ros_dra.signals import StopRequest
from ros_dra.simulation.revisions import with_updates
from ros_dra.simulation.runner import Simulation, check_costs, longest_run

add_arguments = add_run_options

_OBJECTS_IN_A_STEP = 500  # of one robot; they go at the next, so the collector need not see them


def run(args: argparse.Namespace) -> int:
    """Simulate to the end, or until interrupted, and write the run's folder."""
    prepared = load(args.scenario, given_options(args))
    scenario = prepared.scenario
    gc.set_threshold(max(gc.get_threshold()[0], _OBJECTS_IN_A_STEP * len(scenario.robots)))
    with showing_progress("setting the robots up"):
        prepared = with_updates(prepared)
        check_costs(prepared)
        simulation = Simulation(prepared)
    folder = prepare_folder(args.out, scenario.path.stem)
    recorder = Recorder(prepared)
    seconds = None if scenario.once else round(longest_run(prepared))
    with StopRequest() as stop:
        for note in prepared.simulation_notes:
            print(note, file=sys.stderr)
        with tqdm(total=seconds, unit=" simulated s", disable=None, leave=False) as progress:
            for truth, states in simulation:
                recorder.record(truth, states)
                progress.update(int(truth.time) - progress.n)
                if stop:
                    print(f"Stopped at {truth.time:g} s.", file=sys.stderr)
                    break
        with showing_progress("writing the report"):
            summary = write_folder(folder, recorder)
    print(f"{summary_text(summary)}\nresults   {folder}")
    if failure := unfinished(summary):
        raise RunError(failure)
    return 0
