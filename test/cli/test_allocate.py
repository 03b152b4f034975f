import csv
import io
import json

import pytest
from PIL import Image
from support import ROOT

from ros_dra.cli.main import main

TABLE = str(ROOT / "examples" / "generators.csv")
# At the price of 9, biomass takes what is left.
SHARES = {"solar": 45, "hydro": 120, "gas": 3 / 0.07, "diesel": 0, "landfill": 12}
SHARES["biomass"] = 250 - sum(SHARES.values())


def allocate(*options, table=TABLE):
    return main(["allocate", str(table), "--demand", "250", *map(str, options)])


@pytest.mark.parametrize("engine", ["ledger", "ideal"])
def test_json(capsys, engine):
    assert (
        allocate("--json", "--graph", "line", "--loss", 0.3, "--delay", 2, "--engine", engine) == 0
    )
    out = json.loads(capsys.readouterr().out)
    assert " ".join(out) == "rounds converged cost optimal_cost price in_transit shares"
    assert out["shares"] == pytest.approx(SHARES, abs=1e-3)
    assert (out["converged"], out["price"]) == (True, pytest.approx(9))


def test_a_penalty_lets_a_limit_be_passed(capsys):
    paper = ("--rule", "paper", "--step", 0.1, "--engine", "ideal")
    assert allocate("--json", "--limits", "quadratic:1", *paper) == 0
    assert json.loads(capsys.readouterr().out)["shares"]["solar"] == pytest.approx(49.5, abs=1e-3)


def test_a_run_that_does_not_converge_says_so(capsys):
    assert allocate("--rounds", 3, "--json") == 1
    out, err = capsys.readouterr()
    assert json.loads(out)["converged"] is False
    assert "did not converge in 3 rounds" in err


def test_a_stalled_run_ends_by_itself(capsys):
    assert allocate("--rule", "paper", "--step", 0.5, "--graph", "line", "--json") == 1
    assert json.loads(capsys.readouterr().out)["rounds"] < 5000


def test_names_are_escaped_where_the_terminal_cannot_show_them(tmp_path, monkeypatch):
    table = tmp_path / "in.csv"
    table.write_text("name,a,b,c,min,max\nSüd,1,0,0,0,300", encoding="utf-8")
    monkeypatch.setattr("sys.stdout", terminal := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert allocate(table=table) == 0
    terminal.seek(0)
    assert r"S\xfcd  250.00" in terminal.read()


def test_a_tolerance_of_0_runs_all_rounds(capsys):
    assert allocate("--rounds", 300, "--tolerance", 0, "--json") == 0
    assert json.loads(capsys.readouterr().out)["rounds"] == 300


def test_files_keep_names_as_text_and_a_poor_start_is_repaired(tmp_path, capsys):
    table, out, plot = tmp_path / "in.csv", tmp_path / "out.csv", tmp_path / "out.png"
    table.write_text("name,a,b,c,min,max,initial\n=1+1,1,0,0,0,inf,1\n$\\oops{$,4,0,0,0,inf,1\n")
    assert allocate("--csv", out, "--plot", plot, table=table) == 0
    assert "initial shares (total 2)" in capsys.readouterr().err
    rows = list(csv.DictReader(out.read_text(encoding="utf-8-sig").splitlines()))
    assert {row["name"]: round(float(row["share"])) for row in rows} == {
        "'=1+1": 200,
        "$\\oops{$": 50,
    }
    with Image.open(plot) as image:
        assert image.size == (1350, 1050)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--demand", 500], "a shortfall of 33"),
        (["--demand", "nan"], "--demand"),
        (["--graph", "rign"], "Did you mean 'ring'"),
        (["--graph", "er:0.001"], "disconnected"),
        (["--limits", "quadratc:3"], "Did you mean 'quadratic'"),
        (["--limits", "softplus"], "needs a number"),
        (["--limits", "softplus:5"], "no optimum"),
        (["--rule", "paper"], "--step"),
        (["--rule", "paper", "--step", 0], "above 0"),
        (["--loss", 30], "probability"),
        (["--delay", -1], "delay"),
        (["--tolerance", 1e-20], "tolerance"),
        (["--csv", TABLE], "is an input"),
        (["--plot", "plot.doc"], ".png"),
        (["--csv", "no/such/folder.csv"], "existing folder"),
    ],
)
def test_bad_input_gets_one_message(capsys, options, message):
    assert allocate(*options) == 2
    out, err = capsys.readouterr()
    assert message in err
    assert (out, err.count("\n")) == ("", 1)


def test_a_column_that_is_not_used_gets_a_warning(tmp_path, capsys):
    (tmp_path / "t.csv").write_text("name,a,b,c,min,max,Colour,\nx,1,0,0,0,9,2,\ny,1,0,0,0,9,3,\n")
    assert main(["allocate", str(tmp_path / "t.csv"), "--demand=4"]) == 0
    (warning,) = capsys.readouterr().err.splitlines()
    assert warning.endswith("the column 'Colour' is not used.")
