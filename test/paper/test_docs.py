import pkgutil
import re

from support import ROOT

from ros_dra.cli.main import main

PAPER = (ROOT / "docs" / "paper.md").read_text()


def test_every_function_in_the_table_of_equations_exists():
    names = re.findall(r"`((?:allocation|analysis|paper)\.[\w.]+)`", PAPER)
    assert len(names) > 20
    assert all(pkgutil.resolve_name(f"ros_dra.{name}").__doc__ for name in names)


def test_the_python_example_prints_what_it_says(capsys):
    (code,) = re.findall(r"```python\n(.*?)```", PAPER, re.DOTALL)
    exec(code, {})
    assert capsys.readouterr().out == code.rpartition("# ")[2]


def test_the_analyze_example_prints_what_it_shows(capsys):
    page = (ROOT / "docs" / "commands.md").read_text()
    ((command, output),) = re.findall(r"\$ ros-dra (analyze .*?)\n(.*?)```", page, re.DOTALL)
    assert main(command.split()) == 0
    assert capsys.readouterr().out == output
