"""Where the tests' helpers are, their order and time limit, and what makes them quicker."""

import gc
import os
import signal
import sys

import pytest

# Humble's pytest, 6.2, has no ``pythonpath`` setting.
sys.path.insert(0, os.path.dirname(__file__))

_LONGEST = (
    *("test_network_namespaces.py", "test_robot.py", "test_docs.py", "test_over_ros.py"),
    *("test_swarm_processes.py", "test_job.py", "test_bodies.py", "test_install.py"),
)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_protocol(item):
    """End a worker that hangs, even inside DDS, just after pytest has printed its stacks."""
    if not item.get_closest_marker("long"):
        signal.alarm(int(item.config.getini("faulthandler_timeout")) + 5)
    yield
    signal.alarm(0)


def pytest_collection_modifyitems(items):
    """A worker takes a whole file. If the longest came last, the other workers would idle."""

    def rank(item):
        name = os.path.basename(item.location[0])
        return (*_LONGEST, name).index(name)

    items.sort(key=rank)
    gc.freeze()
    gc.set_threshold(20_000)  # as the command sets it
