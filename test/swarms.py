"""Helpers for the tests that run a whole swarm as processes."""

import json
import re
from pathlib import Path


def read_until(process, text):
    """The output up to the first line that holds the text."""
    output = ""
    for line in process.stdout:
        output += line
        if text in line:
            return output
    raise AssertionError(f"'{text}' never came:\n{output}")


def run_until(process, seconds):
    """Wait for this much simulated time. A loaded machine gets less far between status lines."""
    while int(re.findall(r"\bt +(\d+) s", read_until(process, "worst share"))[-1]) < seconds:
        pass


def nodes_of(process):
    """The process id of each node that a launcher started: mobility, monitor and the robots."""
    found = {}
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            words = path.read_text().split("\0")
        except OSError:
            continue
        if f"--parent={process.pid}" in words and "node" in words:
            kind, name = words[words.index("node") + 1 :][:2]
            found[name if kind == "robot" else kind] = int(path.parent.name)
    return found


def finish(process, status=0):
    """Wait for a clean end that leaves no process, and return the rest of the output."""
    output = process.stdout.read()
    assert process.wait() == status, output
    assert "Traceback" not in output
    assert not nodes_of(process)
    return output


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text())
