"""``benchmarks/run`` and the page that it writes."""

import re
import runpy
import subprocess
import sys

import pytest
from support import ROOT, public_data

PARTS = runpy.run_path(str(ROOT / "benchmarks" / "parts.py"))
PAGE = (ROOT / "docs" / "benchmarks.md").read_text()


def run(*words):
    command = sys.executable, ROOT / "benchmarks" / "results_page.py", *words
    return subprocess.run(command, capture_output=True, text=True)


def test_the_page_has_each_part_once_with_its_commit_and_machine():
    blocks = re.findall(r"<!-- (\S+) -->\n(.*?)<!-- end of \1 -->", PAGE, re.DOTALL)
    assert sorted(name for name, _ in blocks) == sorted(PARTS["STANDARD"] | PARTS["EXTRAS"])
    for name, text in blocks:
        assert re.search(rf"`benchmarks/run {name}` at [0-9a-f]{{7}}.*, on ", text), name


@pytest.mark.slow
@pytest.mark.long
def test_a_part_replaces_its_own_tables_and_one_that_fails_keeps_them(tmp_path):
    (tmp_path / "maps" / "tiny").mkdir(parents=True)
    for path in public_data("maps/nav2_testmap").iterdir():
        (tmp_path / "maps" / "tiny" / path.name).symlink_to(path)
    blocks = "".join(f"<!-- {x} -->\nold {x}\n<!-- end of {x} -->\n" for x in ("tours", "dispatch"))
    (page := tmp_path / "page.md").write_text(f"Before.\n{blocks}After.\n")
    done = run("dispatch", "tours", f"--data={tmp_path}", f"--page={page}")
    assert (done.returncode, "keep their old figures: dispatch" in done.stderr) == (1, True)
    text = page.read_text()
    assert text.startswith("Before.\n<!-- tours -->\n| Map | Cells |")
    assert text.endswith("old dispatch\n<!-- end of dispatch -->\nAfter.\n")
    assert "old tours" not in text
    assert "no part is named 'tour'" in run("tour").stderr
