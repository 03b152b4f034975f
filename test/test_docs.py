"""The manual's examples run, its links lead somewhere, and it names all that there is."""

import json
import re
import shutil
from pathlib import Path

import pytest
from manual import blocks, commands
from support import LAST, ROOT, usually
from teams import prepare, simulate

from ros_dra.cli.main import COMMANDS, _parse, main
from ros_dra.report.results.replay import read_replay
from ros_dra.report.results.stored_coverage import read_coverage
from ros_dra.scenario.events import ACTIONS, KEYS
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import OPTIONS, read_scenario

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for folder in ("config", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("page", ["../README", "commands", "guarantees"])
def test_the_commands_run(checkout, page):
    found = commands(f"docs/{page}.md")
    assert found
    for words in dict.fromkeys(found):
        assert main(words) == 0, words


@pytest.mark.parametrize(
    "page",
    ["../README", "commands", "guarantees", "tutorial", "cleaning", "patrolling", "deployment"],
)
def test_no_line_is_passed_over_on_the_pages_that_are_run(page):
    path = f"docs/{page}.md"
    assert len(commands(path)) == len("".join(blocks(path, "sh")).splitlines())


def test_the_options_of_every_command_exist():
    """Some need a robot or a network, and are run by the tests of the nodes."""
    shown = [
        words for page in PAGES for kind in ("sh", "console") for words in commands(page, kind)
    ]
    assert {"robot", "doctor", "status", "watch", "tell", "swarm"} <= {words[0] for words in shown}
    for words in shown:
        assert _parse(list(words)).subcommand == words[0]


@pytest.mark.long
@pytest.mark.slow
def test_the_page_on_real_robots_describes_a_team_and_makes_its_key(checkout, monkeypatch):
    monkeypatch.chdir("config")
    Path("team.yaml").write_text(*blocks("docs/deployment.md", "yaml"))
    for words in commands("docs/deployment.md"):
        assert main(words) == 0, words
    assert Path("team.key").exists()


@pytest.mark.slow
@pytest.mark.parametrize(("page", "key"), [("cleaning", "jobs"), ("patrolling", "calls")])
def test_a_guides_simulation_carries_out_its_order(checkout, monkeypatch, page, key):
    monkeypatch.chdir("config")
    Path("team.yaml").write_text(*blocks(f"docs/{page}.md", "yaml"))
    for words in commands(f"docs/{page}.md"):
        assert main(words) == 0, words
    (summary,) = Path().glob("runs/*/summary.json")
    assert [row["outcome"] for row in json.loads(summary.read_text())[key]] == ["done"]
    stored = read_coverage(summary.parent, read_replay(summary.parent))
    assert ("first visit" in stored.meaning) == (key == "jobs")


@pytest.mark.slow
@pytest.mark.parametrize(
    "text", usually(LAST, blocks("docs/scenario.md", "yaml")), ids=lambda text: text[:3]
)
def test_the_scenarios_run(checkout, text):
    Path("config/example.yaml").write_text(text)
    summary, _ = simulate(prepare_scenario(read_scenario("config/example.yaml")))
    assert summary["balance_error_max"] == 0
    assert all(robot["active"] for robot in summary["robots"])


@pytest.mark.long
@pytest.mark.slow
def test_the_tutorial_leads_to_the_report_that_it_describes(checkout, monkeypatch):
    monkeypatch.chdir("config")
    Path("team.yaml").write_text(*blocks("docs/tutorial.md", "yaml"))
    for words in commands("docs/tutorial.md"):
        assert main(words) == 0
    summary = json.loads(Path("first/summary.json").read_text())
    assert summary["balance_error_max"] == 0
    assert summary["revisit_worst"] < 1.5 * summary["revisit_ideal"]
    assert [absence["robot"] for absence in summary["absences"]] == ["birch"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings_that_exist(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_every_page_command_key_and_figure_is_listed(tmp_path):
    readme, scenario, running = (
        (ROOT / name).read_text() for name in ("README.md", "docs/scenario.md", "docs/commands.md")
    )
    manual = "".join(page.read_text() for page in PAGES)
    assert all(f"docs/{page.name}" in readme for page in PAGES[2:])
    assert all(f"ros-dra {command}" in manual for command in COMMANDS)
    assert all(f"`{word}`" in scenario for word in (*KEYS, *ACTIONS))
    assert all(f"--{option.replace('_', '-')}" in running for option in OPTIONS)
    summary, _ = simulate(prepare(tmp_path, duration=1))
    assert [key for key in (*summary, *summary["robots"][0]) if f"`{key}`" not in running] == []
