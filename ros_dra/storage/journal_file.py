"""The journal of a real robot: one small file, replaced whole at each change."""

import fcntl
import os
import tempfile
from contextlib import suppress
from pathlib import Path

from ros_dra.errors import InputError
from ros_dra.storage.durable_file import write_durably
from ros_dra.storage.journal import SavedState, from_bytes, to_bytes
from ros_dra.team.team_config import TeamConfig


class JournalInUse(InputError):  # noqa: N818
    """A running robot holds the lock."""


def revision_in(path: Path) -> str | None:
    """The digest that a journal names. It is empty before any update, and None with no journal."""
    with suppress(OSError, InputError):  # loading it will say what is wrong
        if saved := from_bytes(path.read_bytes()):
            return saved.revision
    return None


class FileJournal:
    """Holds a lock until closed, so that a robot cannot be started twice on one machine."""

    def __init__(self, path: Path, team: TeamConfig, robot: int) -> None:
        self.path = path
        self.note: str | None = None
        """Why an existing file was set aside."""
        self._team = team
        self._owners = [(hashes, robot) for hashes in (team.fingerprints, *team.older_fingerprints)]
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._lock = os.open(self._beside("lock"), os.O_RDWR | os.O_CREAT, 0o600)
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise JournalInUse(f"{path}: a running robot has this journal. Stop it.") from None
        except OSError as error:
            raise self._unusable(error) from error

    def check(self) -> None:
        """Try a write beside the journal, which stays as it is. Raises InputError."""
        try:
            with tempfile.TemporaryFile(dir=self.path.parent, buffering=0) as file:
                file.write(bytes(4096))
                os.fsync(file.fileno())
        except OSError as error:
            raise self._unusable(error) from error

    def close(self) -> None:
        """Let go of the lock."""
        os.close(self._lock)

    def load(self) -> SavedState | None:
        """A file that is torn, or another team's, is kept under a new name."""
        try:
            saved = from_bytes(self.path.read_bytes())
            if saved and (saved.team, saved.robot) in self._owners:
                return saved
            count = 1
            while (kept := self._beside(f"old{count}")).exists():
                count += 1
            self.path.rename(kept)
        except FileNotFoundError:
            return None
        except OSError as error:
            raise self._unusable(error) from error
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from error
        fault = "from another map, scenario or robot" if saved else "damaged"
        self.note = f"The journal was {fault}. It is kept as {kept}, and the robot starts anew."
        if saved and saved.team[0] != self._team.fingerprints[0] and self._team.grid_turn:
            self.note += " If it is from before the grid was turned, 'grid_angle: 0' opens it."
        return None

    def save(self, saved: SavedState) -> None:
        """Returns only when the change would outlast a power cut."""
        write_durably(self.path, to_bytes(saved))

    def hand_to(self, team: TeamConfig, saved: SavedState) -> None:
        """Save the first state under a new revision, which takes effect by that. Raises OSError."""
        self.save(saved)
        self._team, self._owners = team, [(team.fingerprints, saved.robot)]

    def _beside(self, suffix: str) -> Path:
        return self.path.with_name(f"{self.path.name}.{suffix}")

    def _unusable(self, error: OSError) -> InputError:
        return InputError(
            f"{self.path}: the journal cannot be used ({error.strerror}). Choose another place."
        )
