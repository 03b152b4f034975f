"""All that the releases offered to other programs is still there."""

import ast
import re
from importlib import import_module
from importlib.util import find_spec

import pytest
import surface
from released import FIRST, SECOND, each_release


@each_release
def test_python_names_keep_their_parameters_in_order(release):
    now = surface.python_names()
    for name, parameters in release.fixture("surface")["python"].items():
        assert name in now
        assert now[name][: len(parameters)] == parameters, name


@pytest.mark.slow
def test_commands_keep_their_options():
    now = surface.commands()
    for release in (FIRST, SECOND):
        for command, options in release.fixture("surface")["commands"].items():
            assert set(options) - set(now[command]) == set(), command


@each_release
def test_all_that_the_manual_examples_and_launch_files_imported_still_imports(tmp_path, release):
    release.check_out(tmp_path)
    scripts = [*tmp_path.glob("examples/*.py"), *tmp_path.glob("launch/*.py")]
    sources = [path.read_text() for path in scripts]
    for page in tmp_path.glob("docs/*.md"):
        sources += re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)
    imports = {
        (node.module, alias.name)
        for source in sources
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("ros_dra")
        for alias in node.names
    }
    assert len(imports) > 20
    for module, name in imports:
        if module.endswith((".launching", ".launch_actions")) and not find_spec("launch_ros"):
            assert find_spec(module)
        else:
            assert hasattr(import_module(module), name)
