"""Where the tests' helpers are, the order of the tests, and what makes them quicker."""

import gc
import os
import sys

# Humble's pytest, 6.2, has no ``pythonpath`` setting.
sys.path.insert(0, os.path.dirname(__file__))

_LONGEST = (
    *("test_network_namespaces.py", "test_robot.py", "test_docs.py", "test_over_ros.py"),
    *("test_swarm_processes.py", "test_job.py", "test_bodies.py", "test_install.py"),
)


def pytest_collection_modifyitems(items):
    """A worker takes a whole file. If the longest came last, the other workers would idle."""

    def rank(item):
        name = os.path.basename(item.location[0])
        return (*_LONGEST, name).index(name)

    items.sort(key=rank)
    gc.freeze()
    gc.set_threshold(20_000)  # as the command sets it
