"""A revision: a manifest that holds the scenario, and the map's images as files beside it.

Each file is known by its digest. So a robot fetches only the images that it lacks, and an update
that leaves the map alone is a few packets.
"""

import hashlib
import json
import tempfile
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import yaml

from ros_dra.errors import InputError
from ros_dra.scenario.fields import plain_key
from ros_dra.scenario.model import Scenario
from ros_dra.scenario.named_files import find_file
from ros_dra.scenario.prepared import PreparedScenario, prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.scenario.yaml_file import MAX_BYTES, read_yaml
from ros_dra.team.lineage import Lineage, Version
from ros_dra.wire.revision_packets import DIGEST_BYTES

FORMAT = 1
MAX_SENT = 32_000_000
"""The bytes of a revision's images, once they are compressed."""
MAX_MANIFEST = MAX_BYTES
MAX_IMAGE = 400_000_000

MAPS = ("map", "keepout")

T = TypeVar("T")


def digest_of(data: bytes) -> str:
    """A file's name, in a manifest, on the wire and on the disk."""
    return hashlib.sha256(data).hexdigest()[: 2 * DIGEST_BYTES]


class MapFile(NamedTuple):
    """A map or a mask."""

    keys: dict[str, Any]
    """Those of its YAML file, but for ``image``."""
    content: str
    """The image's own digest."""
    digest: str
    """That of the image as it is compressed and sent."""
    size: int


@dataclass(frozen=True, eq=False)
class Revision:
    """Raises InputError for a manifest that this release cannot read."""

    manifest: bytes
    images: Mapping[str, bytes] = field(default_factory=dict)
    """Compressed, by their digests. A listener that only compares scenarios fetches none."""

    def __post_init__(self) -> None:
        try:
            if (version := self._fields["format"]) != FORMAT:
                raise InputError(f"a revision has format {version!r:.9}. Upgrade ros_dra.")
            _ = self.version, self.lineage.names, dict(self.keys), dict(self.lineage.shares)
            if sum(self.wanted.values()) > MAX_SENT:
                raise InputError(f"the map and the mask take over {MAX_SENT // 10**6} MB to send.")
        except InputError:
            raise
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
            raise InputError("a revision's manifest is damaged.") from error

    @cached_property
    def version(self) -> Version:
        """Its place among the team's revisions."""
        number, issued, joins = map(int, self._fields["version"])
        return Version(number, issued, joins, digest_of(self.manifest))

    @cached_property
    def lineage(self) -> Lineage:
        """With the robots that it adds."""
        identity, *tables = self._fields["lineage"]
        return Lineage(identity, *(tuple(map(tuple, rows)) for rows in tables))

    @property
    def keys(self) -> dict[str, Any]:
        """The scenario's, but for ``map`` and ``keepout``."""
        return dict(self._fields["scenario"])

    @cached_property
    def maps(self) -> dict[str, MapFile]:
        """Under those two keys."""
        return {key: MapFile(*row) for key in MAPS if (row := self._fields["maps"].get(key))}

    @property
    def wanted(self) -> dict[str, int]:
        """The digest and the size of each image."""
        return {str(each.digest): int(each.size) for each in self.maps.values()}

    @cached_property
    def scenario(self) -> Scenario:
        """As its file reads. It needs no image, and its paths lead nowhere. Raises InputError."""
        return self._unpacked(read_scenario, {})

    def prepare(self) -> PreparedScenario:
        """Raises InputError."""

        def prepare(path: Path) -> PreparedScenario:
            lineage = None if self.version.is_first else self.lineage
            prepared = prepare_scenario(read_scenario(path), lineage, self.version)
            notes = (note.replace(f"{path.parent}/", "") for note in prepared.notes)
            scenario = replace(prepared.scenario, path=Path(path.name))
            parts = prepared.team, prepared.occupancy, prepared.starts, tuple(notes)
            return PreparedRevision(scenario, *parts, prepared.zone_cells, self)

        return self._unpacked(prepare, self.images)

    def changed(self, version: Version, lineage: Lineage, **keys: object) -> "Revision":
        """The same site as another revision, perhaps with other values for some keys."""
        return make_revision(version, lineage, self.keys | keys, self.maps, self.images)

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return dict(json.loads(self.manifest))

    def _unpacked(self, read: Callable[[Path], T], images: Mapping[str, bytes]) -> T:
        """The files' names are made here, so a manifest can name no path of this machine."""
        with tempfile.TemporaryDirectory(prefix="ros_dra-") as folder:
            keys = {k: x for k, x in self.keys.items() if plain_key(k) not in MAPS}
            for key, each in self.maps.items():
                keys[key] = f"{key}.yaml"
                Path(folder, keys[key]).write_bytes(_yaml(each.keys | {"image": f"{key}.image"}))
                if each.digest in images:
                    image = zlib.decompressobj().decompress(images[each.digest], MAX_IMAGE)
                    Path(folder, f"{key}.image").write_bytes(image)
            path = Path(folder, f"revision-{self.version.label}.yaml")
            path.write_bytes(_yaml(keys))
            try:
                return read(path)
            except InputError as error:
                raise InputError(str(error).replace(f"{folder}/", "")) from error


@dataclass(frozen=True, eq=False)
class PreparedRevision(PreparedScenario):
    """One that came from a revision, and has no files of its own."""

    revision: Revision | None = None


def make_revision(
    version: Version,
    lineage: Lineage,
    keys: Mapping[str, object],
    maps: Mapping[str, MapFile],
    images: Mapping[str, bytes],
) -> Revision:
    """Raises InputError for one that is too large."""
    fields = {"version": version[:3], "lineage": lineage, "scenario": keys, "maps": maps}
    if len(manifest := json.dumps({"format": FORMAT} | fields).encode()) > MAX_MANIFEST:
        raise InputError(f"the scenario takes over {MAX_MANIFEST // 10**6} MB to send.")
    return Revision(manifest, images)


def pack(scenario: Scenario, version: Version, lineage: Lineage) -> Revision:
    """From a scenario's files. Of its events, only the spares that they list are kept."""
    data = read_yaml(scenario.path)
    assert isinstance(data, dict)
    keys: dict[str, object] = {plain_key(k): x for k, x in data.items() if plain_key(k) not in MAPS}
    spares = (robot.name for robot in scenario.robots if robot.spare)
    keys["events"] = [{"at": "0", "robot": name, "action": "join"} for name in spares]
    keys["title"] = scenario.title
    maps, images = {}, {}
    for key, path in zip(MAPS, (scenario.map, scenario.keepout), strict=True):
        if path:
            its_keys = read_yaml(path)
            assert isinstance(its_keys, dict)
            image, _ = find_file(path.parent, str(its_keys.pop("image")).strip())
            packed = zlib.compress(content := image.read_bytes())
            maps[key] = MapFile(its_keys, digest_of(content), digest_of(packed), len(packed))
            images[maps[key].digest] = packed
    try:
        return make_revision(version, lineage, keys, maps, images)
    except InputError as error:
        raise InputError(f"{scenario.path}: {error} That is the limit of an update.") from error


def _yaml(data: object) -> bytes:
    """With escapes, since a reader tidies the characters that are typed as they are."""
    return yaml.safe_dump(data, sort_keys=False).encode()
