"""A user's own order of passes."""

import numpy as np
import pytest
from support import ROOT
from teams import prepare, simulate

from ros_dra.errors import InputError

ONE = {"size": (4, 3), "robots": [{"speed": 1.0}], "pass_order": "own_order:Northwards"}


@pytest.fixture(autouse=True)
def examples(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")


@pytest.mark.parametrize("keys", [{}, {"tool": {"width": 0.5}}], ids=["cells", "tool"])
def test_a_job_is_done_in_that_order(tmp_path, keys):
    def rise(order):
        summary, recorder = simulate(prepare(tmp_path, **ONE | order, job="once", **keys))
        assert summary["covered"]["fraction"] > 0.9
        times, _, _, y = recorder.track_rows().T
        return np.corrcoef(times, y)[0, 1]

    (tmp_path / "southwards.py").write_text(
        "class Order:\n    def order(self, passes, position):\n"
        "        return sorted(passes, key=lambda each: -each.start[1] - each.end[1])"
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(tmp_path)
        assert rise({}) > 0.2 > -0.2 > rise({"pass_order": "southwards:Order"})


def test_a_patrol_gives_it_the_ages(tmp_path, monkeypatch):
    (tmp_path / "oldest_first.py").write_text(
        "class Order:\n    def order(self, passes, position):\n"
        "        return sorted(passes, key=lambda each: -each.age)"
    )
    monkeypatch.syspath_prepend(tmp_path)
    keys = ONE | {"pass_order": "oldest_first:Order"}
    summary, _ = simulate(prepare(tmp_path, **keys, duration=200))
    assert summary["revisit_worst"] < 3 * summary["revisit_ideal"]


def test_one_that_drops_a_pass_is_refused(tmp_path, monkeypatch):
    (tmp_path / "forgetful.py").write_text(
        "class Order:\n    def order(self, passes, position): return passes[1:]"
    )
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match="each of its passes just once"):
        simulate(prepare(tmp_path, **ONE | {"pass_order": "forgetful:Order"}, duration=9))
    with pytest.raises(InputError, match=r"pass_order.*is not a pass order"):
        prepare(tmp_path, **ONE | {"pass_order": "builtins:dict"})
