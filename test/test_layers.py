import ast

import pytest
from support import ROOT

LAYERS = [
    *("cli", "nodes", "bringup", "dds", "gazebo", "study"),
    *("paper", "report", "simulation", "static_allocation", "updates", "scenario"),
    *("robot", "wire", "storage", "work", "team", "navigation", "charging"),
    *("tours", "territory", "motion", "passes", "floor", "analysis", "allocation"),
    *("moved_modules", "lossy_channel", "progress_line"),
    *("exit_watchdog", "signals", "errors", "arrays"),
]
IN_A_ROBOT = [
    *("robot", "wire", "work", "team", "navigation", "charging"),
    *("tours", "territory", "motion", "passes", "floor"),
]
ROS = ("rclpy", "rcl_interfaces", "builtin_interfaces")
LAUNCH = ("launch", "launch_ros")
PACKAGE = ROOT / "ros_dra"


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def modules(layer):
    return [*(PACKAGE / layer).rglob("*.py"), *PACKAGE.glob(f"{layer}.py")]


def test_every_module_is_in_a_layer():
    layered = {path for layer in LAYERS for path in modules(layer)}
    assert {path.name for path in set(PACKAGE.rglob("*.py")) - layered} == {
        "__init__.py",
        "__main__.py",
    }


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_down_only(layer):
    allowed = LAYERS[LAYERS.index(layer) :]
    for path in modules(layer):
        for name in imports(path):
            top, _, rest = name.partition(".")
            assert top != "ros_dra" or rest.split(".")[0] in allowed, f"{path} imports {name}"
            is_ros = top in ROS or top.endswith("_msgs")
            assert layer == "nodes" or not is_ros, f"{path} imports {name}"
            assert layer == "bringup" or top not in LAUNCH, f"{path} imports {name}"


def test_the_tests_mirror_the_folders():
    for folder in {path.parent for path in (ROOT / "test").rglob("test_*.py")}:
        mirrored = folder.relative_to(ROOT / "test")
        assert (PACKAGE / mirrored).is_dir() or mirrored.name == "release"


@pytest.mark.parametrize("layer", IN_A_ROBOT)
def test_a_robot_has_no_clock_socket_thread_or_random_state(layer):
    barred = {"time", "datetime", "socket", "threading", "random", "asyncio"}
    for path in modules(layer):
        assert not barred & {name.split(".")[0] for name in imports(path)}, path
