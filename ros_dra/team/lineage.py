"""What a team keeps through every revision of its scenario, so that an update moves little."""

from typing import NamedTuple


class Version(NamedTuple):
    """Of two revisions the higher wins. A scenario that was never updated has the lowest."""

    number: int = 0
    """Rises with each update by an operator."""
    issued: int = 0
    """Milliseconds by that operator's clock. It only decides between two of one number."""
    joins: int = 0
    """The robots that have added themselves since. So a join never undoes an update."""
    digest: str = ""

    @property
    def is_first(self) -> bool:
        """Whether it is a scenario as the team was started with it."""
        return not (self.number or self.joins)

    @property
    def label(self) -> str:
        """Such as 3, or 3.1 after a robot has added itself."""
        return f"{self.number}.{self.joins}" if self.joins else str(self.number)


class Lineage(NamedTuple):
    """The ledgers count in parts of the demand, so they hold for every revision of one lineage."""

    identity: int
    """A hash of the first scenario."""
    robots: tuple[tuple[str, str], ...]
    """The name and the namespace of each robot that was ever listed. Its place is its number."""
    shares: tuple[tuple[int, int], ...]
    """Each first member, and its first share in quanta. Later robots join as spares do."""
    centres: tuple[tuple[int, float, float], ...]
    """Each robot and the middle of its territory, in the order of the Voronoi diagram."""
    import_paths: tuple[tuple[str, str], ...] = ()
    """Each robot whose first cost was one, and that path. No update may name another."""

    @property
    def names(self) -> list[str]:
        """By number."""
        return [name for name, _ in self.robots]
