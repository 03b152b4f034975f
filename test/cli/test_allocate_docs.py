"""The manual's examples print what the manual says they do."""

import re
import runpy
import shlex
import subprocess
import sys

import pytest
from support import ROOT

import ros_dra
from ros_dra.allocation.costs import load_cost
from ros_dra.cli.main import main

API = (ROOT / "docs" / "python-api.md").read_text()


@pytest.mark.parametrize("name", ["five_lines", "own_cost", "own_transport"])
def test_an_example_and_its_output_are_in_the_manual(name, capsys):
    path = ROOT / "examples" / f"{name}.py"
    runpy.run_path(str(path), run_name="__main__")
    assert f"```python\n{path.read_text()}```\n\n```text\n{capsys.readouterr().out}```" in API


def test_the_command_and_its_output_are_in_the_manual(capsys, monkeypatch):
    page = (ROOT / "docs" / "commands.md").read_text()
    command, output = re.search(r"```console\n\$ ros-dra (.*?)\n(.*?)```", page, re.S).groups()
    monkeypatch.chdir(ROOT)
    assert main(shlex.split(command)) == 0
    assert capsys.readouterr().out == output


def test_a_cost_is_loaded_by_its_import_path(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    assert load_cost("own_cost:Queue").value(5) == 1


@pytest.mark.parametrize("name", ros_dra.__all__)
def test_each_public_name_exists_and_is_in_the_manual(name):
    assert getattr(ros_dra, name).__doc__
    assert re.search(rf"\b{name}\b", API)


def test_the_package_loads_no_heavy_library():
    code = "import sys, ros_dra; print({'matplotlib', 'networkx', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"
