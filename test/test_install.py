"""The package works outside the checkout, however it was installed."""

import json
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec

import pytest
from support import FIRST, ROOT, usually

pytestmark = pytest.mark.slow


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", usually(FIRST, ["wheel", "git"]))
def test_the_bundled_scenario_runs_from_an_install(tmp_path, source):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("this is not a git checkout")
    pip, target = (sys.executable, "-m", "pip"), tmp_path / "installed"
    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, package)
        (package,) = tmp_path.glob("*.whl")
    run(*pip, "install", "--no-deps", "--target", target, package)

    path = os.pathsep.join((str(target), os.environ.get("PYTHONPATH", "")))
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": path}}
    where = "from ros_dra.scenario.bundled import bundled; print(bundled('swarm.yaml'))"
    assert run(sys.executable, "-c", where, **outside).startswith(str(target))
    assert (target / "share" / "ros_dra" / "launch" / "swarm.launch.py").exists()
    command = ("swarm", "--processes", 2) if find_spec("rclpy") else ("simulate",)
    run(sys.executable, target / "bin" / "ros-dra", *command, "--duration", 10, **outside)
    folder = tmp_path / "runs" / "swarm-1"
    assert len(json.loads((folder / "summary.json").read_text())["robots"]) == 8
    assert (folder / "report.html").stat().st_size > 20_000
