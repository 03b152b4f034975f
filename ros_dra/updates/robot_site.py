"""Which scenario a real robot runs: the revision that it has stored, or else its own file."""

import unicodedata
from collections.abc import Callable
from pathlib import Path

from ros_dra.errors import InputError
from ros_dra.motion.body import MODEST
from ros_dra.scenario.fields import Fields
from ros_dra.scenario.model import Scenario
from ros_dra.scenario.prepared import PreparedScenario, prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.scenario.robots import namespace_for, read_name, read_team_name
from ros_dra.storage.journal_file import revision_in
from ros_dra.updates.changes import changes
from ros_dra.updates.revision import Revision, pack
from ros_dra.updates.store import SUFFIX, RevisionStore
from ros_dra.updates.succession import joined, revision_of


def journal_name(namespace: str, team: str) -> str:
    """Of a robot's journal within the folder of all journals, without its suffix."""
    return f"{team}/{namespace}" if team else namespace


def _option(key: str, value: str) -> Fields:
    return Fields(None, "", [key], {key: value})


class RobotSite:
    """``journal_of`` gives the journal's path for a namespace. Raises InputError.

    A named team's journals are in a folder of that name. ``team`` is for a robot with no file.
    """

    def __init__(
        self, file: str | None, name: str, journal_of: Callable[[str], Path], team: str = ""
    ) -> None:
        scenario = read_scenario(file) if file else None
        if scenario and team not in ("", scenario.team):
            raise InputError(f"--team: {file} is not of the team '{team[:70]}'. Leave it out.")
        self.team = scenario.team if scenario else team and read_team_name(_option("team", team))
        name = unicodedata.normalize("NFC", name)
        robots = scenario.robots if scenario else ()
        entry = next((x for x in robots if x.name == name), None)
        entry = entry or next((x for x in robots if x.namespace == name), None)
        self.name = entry.name if entry else read_name(_option("name", name), ())
        namespace = entry.namespace if entry else namespace_for(name, ())
        self.journal = journal_of(journal_name(namespace, self.team))
        if (
            self.journal != journal_of("") and self.journal.parent.is_dir()
        ):  # its name was not given
            stores = map(RevisionStore, self.journal.parent.glob(f"*{SUFFIX}"))
            self.journal = next((x.journal for x in stores if x.robot == self.name), self.journal)
        self.store = RevisionStore.beside(self.journal)
        self.notes: list[str] = []
        self.prepared: PreparedScenario | None = None
        """None until it has fetched one."""
        self.revision = self._stored(has_file=bool(scenario))
        """None too if its own files are more than an update can carry."""
        self._own_cost = entry and entry.cost
        self._own_code = scenario.shared_code if scenario else set()
        if self.revision:
            self._find_name(self.revision)
            self.prepared = self._prepare(self.revision)
            self._note_revision(self.revision, scenario)
        elif scenario:
            self.prepared = prepare_scenario(scenario)
            self.prepared.index_of(name)
            try:
                self.revision = revision_of(self.prepared)
            except InputError as error:
                self.notes.append(str(error))

    def made_ready(self, revision: Revision) -> tuple[Revision, PreparedScenario]:
        """Check a revision, prepare it and store it. Raises InputError or OSError.

        If the team has never listed this robot, the result is a further one that does.
        """
        self._check_code(revision)  # before anything prepares it
        if not self._find_name(revision):
            revision = joined(revision, self.name, revision.prepare().team.floor)
        prepared = self._prepare(revision)
        self.store.put(revision, self.name)
        return revision, prepared

    def _find_name(self, revision: Revision) -> bool:
        """Whether the team has ever listed it. It may have been given its namespace as a name."""
        if self.name not in revision.lineage.names:
            names = (name for name, namespace in revision.lineage.robots if namespace == self.name)
            self.name = next(names, self.name)
        return self.name in revision.lineage.names

    def _check_code(self, revision: Revision) -> None:
        for path in revision.scenario.shared_code - self._own_code:
            raise InputError(
                f"the team uses the import path {path}, and an update never brings in code. "
                "Start the robot with a scenario file that names it too."
            )

    def _prepare(self, revision: Revision) -> PreparedScenario:
        """A robot imports no cost but its own, and only one that its own file names."""
        self._check_code(revision)
        prepared = revision.prepare()
        entry = prepared.scenario.robots[prepared.index_of(self.name)]
        if entry.cost_path and entry.cost_path != self._own_cost:
            raise InputError(
                f"{self.name}'s cost is the import path {entry.cost}, and an update never brings "
                "in code. Start the robot with a scenario file that names it too."
            )
        if prepared.team.floor:
            prepared.team.floor_for(entry.body or MODEST)  # it takes long, and is kept
        return prepared

    def _stored(self, has_file: bool) -> Revision | None:
        digest = revision_in(self.journal)
        if digest == "":  # so any update in the store has not taken effect
            return None if has_file else self.store.latest(is_first=True) or self.store.latest()
        stored = (self.store.get(digest) if digest else None) or self.store.latest()
        return None if stored and stored.version.is_first and has_file else stored

    def _note_revision(self, revision: Revision, file: Scenario | None) -> None:
        self.notes.append(f"it has revision {revision.version.label}, in {self.store.folder}")
        if file and (found := changes(revision, pack(file, revision.version, revision.lineage))):
            self.notes.append(
                f"{file.path} is not used. Given with 'ros-dra update', it {', '.join(found[:9])}"
            )
