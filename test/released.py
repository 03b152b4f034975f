"""The releases: the files that each wrote, and its code from git's history."""

import json
import shutil
import subprocess
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

import pytest
from support import ROOT

KEY = bytes(range(32))


class Release(NamedTuple):
    commit: str
    scenarios: tuple[str, ...]
    """The first is the one with which its topics were listed."""
    runs: dict[str, str]
    """Each run's folder, and its scenario."""

    @property
    def folder(self):
        return ROOT / "test" / "release" / self.commit

    def fixture(self, name):
        return json.loads((self.folder / f"{name}.json").read_text())

    def check_out(self, folder):
        """Put the release's files in a folder, or skip where the history is absent."""
        command = ["git", "-C", ROOT, "archive", self.commit]
        archive = shutil.which("git") and subprocess.run(command, capture_output=True).stdout
        if not archive:
            pytest.skip(f"commit {self.commit} is not in this checkout's history")
        folder.mkdir(exist_ok=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        return folder


FIRST = Release(
    "751f4aa", ("rooms", "rooms_with_min", "askew", "plain", "dispatch"), {"run": "rooms"}
)
SECOND = Release(
    "d4c1a4d", ("every_key", "no_map", "job", "shift"), {"shift_run": "shift", "job_run": "job"}
)
each_release = pytest.mark.parametrize("release", [FIRST, SECOND], ids=lambda r: r.commit)


def as_read(scenario):
    """A scenario as plain data, without the places of its files."""
    fields = asdict(replace(scenario, places={}, zones=[zone[:3] for zone in scenario.zones]))
    return json.loads(json.dumps(fields, default=lambda path: Path(path).name))
