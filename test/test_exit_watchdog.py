import signal
import subprocess
import sys

import pytest

from ros_dra.exit_watchdog import SHUTDOWN_HUNG

STUCK = """
import itertools, threading
from ros_dra.exit_watchdog import ExitWatchdog
from ros_dra.signals import StopRequest

with StopRequest():
    watchdog = ExitWatchdog(0.1, None)
    watchdog.last_act = lambda: (print("base stopped", flush=True), threading.Event().wait())
    print("ready", flush=True)
    for _ in itertools.count():
        pass
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_process_that_spins_has_its_last_act_and_ends_even_if_that_blocks(number):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", STUCK], **pipes) as process:
        try:
            assert process.stdout.readline() == "ready\n"
            process.send_signal(number)
            output, error = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, output) == (0, "base stopped\n")
    assert "not stopped after 0.1 s" in error


DEADLOCKED = """
import ctypes, signal, time
from ros_dra.exit_watchdog import ExitWatchdog

ExitWatchdog(1.0, parent=-1)
while not signal.getitimer(signal.ITIMER_REAL)[0]:
    time.sleep(0.001)
ctypes.PyDLL(None).sleep(1000)  # it keeps the interpreter's lock
"""


def test_an_orphan_ends_though_no_python_thread_can_run():
    assert (
        subprocess.run([sys.executable, "-c", DEADLOCKED], timeout=60).returncode == SHUTDOWN_HUNG
    )
