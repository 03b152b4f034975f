import json

import pytest
from PIL import Image

from ros_dra.cli.main import main
from ros_dra.paper import comparison, experiments, one_way, unions
from ros_dra.paper.results import PARTS
from ros_dra.paper.trace import follow


@pytest.mark.long
def test_it_writes_every_figure_and_its_numbers(tmp_path, capsys, monkeypatch):
    # Cut the runs short: test_claims.py checks what they find at full length.
    monkeypatch.setattr(experiments, "follow", lambda *run, **_: follow(*run[:2], rounds=100))
    monkeypatch.setattr(comparison, "LADDER", comparison.LADDER[::8])
    monkeypatch.setattr(one_way, "ROUNDS", 30)
    monkeypatch.setattr(unions, "DRAWS", 20)
    assert main(["reproduce", "--out", str(tmp_path / "new"), "--seed", "2"]) == 0
    assert "8/8" in capsys.readouterr().err
    results = json.loads((tmp_path / "new" / "results.json").read_text())
    assert list(results) == ["format", "seed", "target", *PARTS]
    for name in PARTS:
        with Image.open(tmp_path / "new" / f"{name}.png") as picture:
            assert len(picture.getcolors(2**24)) > 100
    assert results["dispatch"]["momentum"]["rounds_to_target"] < 100
    for run in results["one_way_loss"].values():
        assert abs(run["as_written_error"]) > run["ledger_error_max"] == 0


def test_an_interrupt_leaves_earlier_results_whole(tmp_path, monkeypatch):
    def interrupt(seed):
        raise KeyboardInterrupt

    monkeypatch.setattr(unions, "DRAWS", 20)
    monkeypatch.setitem(PARTS, "delays", interrupt)
    (tmp_path / "results.json").write_text("earlier")
    assert main(["reproduce", "--out", str(tmp_path), "--only", "union_graphs", "delays"]) == 130
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize(
    ("words", "message"), [([], "file cannot be written"), (["--seed", "-1"], "0 or more")]
)
def test_bad_options_are_refused_before_any_work(tmp_path, capsys, words, message):
    (tmp_path / "file").touch()
    assert main(["reproduce", "--out", str(tmp_path / "file"), *words]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
