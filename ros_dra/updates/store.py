"""A real robot's revisions, in a folder beside its journal.

A revision is stored first, and takes effect when the journal names it. That is one rename, so a
power cut leaves the robot on the old revision or on the new one, with a journal that fits.
"""

import json
from contextlib import suppress
from pathlib import Path

from ros_dra.errors import faults_at
from ros_dra.storage.durable_file import write_durably
from ros_dra.updates.revision import Revision, digest_of

SUFFIX = ".revisions"


class RevisionStore:
    """A file that does not have the digest in its name counts as absent."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @classmethod
    def beside(cls, journal: Path) -> "RevisionStore":
        """That of the robot with this journal."""
        return cls(journal.with_name(journal.name + SUFFIX))

    @property
    def journal(self) -> Path:
        """The one that it is beside."""
        return self.folder.with_suffix("")

    @property
    def robot(self) -> str | None:
        """Whose it is. The journal's name may not say: it is from a file that can change."""
        with suppress(OSError, ValueError):
            return (self.folder / "robot").read_text("utf-8")
        return None

    def put(self, revision: Revision, robot: str) -> None:
        """Raises OSError."""
        self.folder.mkdir(parents=True, exist_ok=True)
        write_durably(self.folder / "robot", robot.encode())
        for digest, image in revision.images.items():
            if self._read(digest, "image") is None:
                write_durably(self.folder / f"{digest}.image", image)
        write_durably(self.folder / f"{revision.version.digest}.json", revision.manifest)

    def get(self, digest: str) -> Revision | None:
        """None unless all of it is here."""
        if (manifest := self._read(digest, "json")) is None:
            return None
        with faults_at(self.folder):
            wanted = Revision(manifest).wanted
        images = {each: image for each in wanted if (image := self._read(each, "image"))}
        return Revision(manifest, images) if len(images) == len(wanted) else None

    def latest(self, is_first: bool = False) -> Revision | None:
        """For a robot whose journal names none. ``is_first`` leaves out the updates."""
        stored = filter(None, (self.get(path.stem) for path in self.folder.glob("*.json")))
        chosen = (each for each in stored if each.version.is_first or not is_first)
        return max(chosen, key=lambda revision: revision.version, default=None)

    def keep_images_of(self, revision: Revision) -> None:
        """Delete the others. The manifests are small, and stay as a record."""
        with suppress(OSError):
            for path in self.folder.glob("*.image"):
                if path.stem not in revision.images:
                    path.unlink()

    @property
    def addresses(self) -> dict[str, list[str]]:
        """Those that it has learnt, by the robots' names."""
        with suppress(OSError, ValueError):
            return dict(json.loads((self.folder / "addresses").read_bytes()))
        return {}

    @addresses.setter
    def addresses(self, book: dict[str, list[str]]) -> None:
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            write_durably(self.folder / "addresses", json.dumps(book).encode())

    def _read(self, digest: str, suffix: str) -> bytes | None:
        with suppress(OSError):
            if digest_of(data := (self.folder / f"{digest}.{suffix}").read_bytes()) == digest:
                return data
        return None
