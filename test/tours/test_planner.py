"""A robot goes on while its planner takes long."""

from types import SimpleNamespace

import pytest
from teams import BODY, prepare

from ros_dra.report.record.recorder import Recorder
from ros_dra.report.results.proof import proof_of
from ros_dra.simulation.runner import Simulation


@pytest.mark.slow
@pytest.mark.parametrize("tool", [None, {"width": 0.5}], ids=["cells", "passes"])
@pytest.mark.parametrize("job", ["once", "patrol"])
def test_all_is_swept_though_each_plan_takes_ten_seconds(tmp_path, job, tool):
    prepared = prepare(tmp_path, job=job, tool=tool, body=BODY, duration=300, size=(10, 5))
    simulation, recorder, plans = Simulation(prepared), Recorder(prepared), []

    def slowly(task):
        plans.append(due := simulation.world.truth.time + 10)
        return SimpleNamespace(ready=lambda: simulation.world.truth.time >= due, get=task)

    for each in simulation.robots:
        each.robot.work.navigator.tour.planner = slowly
    for truth, states in simulation:
        recorder.record(truth, states)
        if truth.time == 9:
            assert all(state.heard > 20 and not state.tool_on for state in states)
    assert len(plans) > 3
    assert not proof_of(recorder).cells.missed.any()
    assert job == "patrol" or truth.time < 300
