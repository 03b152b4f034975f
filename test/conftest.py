"""The order of the tests, and what makes them quicker."""

import gc

_LONGEST = (
    *("test_network_namespaces.py", "test_robot.py", "test_docs.py", "test_over_ros.py"),
    *("test_swarm_processes.py", "test_job.py", "test_bodies.py", "test_install.py"),
)


def pytest_collection_modifyitems(items):
    """A worker takes a whole file. If the longest came last, the other workers would idle."""
    items.sort(key=lambda item: (*_LONGEST, item.path.name).index(item.path.name))
    gc.freeze()
    gc.set_threshold(20_000)  # as the command sets it
