"""Anti-entropy for ownership maps: robots in range compare digests and send what differs.

See Demers et al., "Epidemic algorithms for replicated database maintenance" (PODC 1987). Packets
are of bounded size, so a large difference takes several.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from ros_dra.arrays import Ints
from ros_dra.territory.ownership import BLOCKS, OwnershipMap, Runs, author_of, owner_of

MAX_RUNS = 63
MAX_DISTINCT_ENTRIES = 20


@dataclass(frozen=True, eq=False)
class OwnershipDelta:
    """The digests of an ownership map's blocks, and the runs that a peer seems to lack."""

    blocks: Ints
    runs: Runs


class OwnershipSync:
    """Remembers what each peer in range has, and chooses what to send next."""

    def __init__(self, most_runs: int = MAX_RUNS) -> None:
        self._most_runs = most_runs
        self._blocks: dict[int, Ints] = {}
        self._turn = False
        self._next_cell = {False: 0, True: 0}

    def hear(self, peer: int, delta: OwnershipDelta) -> None:
        """Note a peer's digests."""
        self._blocks[peer] = delta.blocks

    def next_delta(
        self, ownership: OwnershipMap, digests: Mapping[int, int], urgent: Collection[int]
    ) -> OwnershipDelta | None:
        """The next delta, or None if all agree. The urgent robots' cells get every other turn."""
        self._blocks = {peer: known for peer, known in self._blocks.items() if peer in digests}
        behind = [peer for peer, digest in digests.items() if digest != ownership.digest]
        self._blocks.update({peer: ownership.blocks for peer in digests if peer not in behind})
        if not behind:
            return None
        wanted = np.zeros(BLOCKS, bool)
        for peer in self._blocks.keys() & behind:
            wanted |= ownership.may_improve(self._blocks[peer])
        runs = ownership.runs[wanted[ownership.runs.starts // ownership.block_size]]
        self._turn = not self._turn
        if self._turn and len(runs) > self._most_runs:
            owners, authors = owner_of(runs.entries), author_of(runs.entries)
            named = np.any([(owners == robot) | (authors == robot) for robot in urgent], axis=0)
            runs = runs[named] if named.any() else runs
        return OwnershipDelta(ownership.blocks, self._next_of(runs) if len(runs) else runs)

    def _next_of(self, runs: Runs) -> Runs:
        """As many as fit, going on from where this turn stopped last time."""
        first = int(np.searchsorted(runs.starts, self._next_cell[self._turn]))
        runs = runs[(first + np.arange(min(len(runs), self._most_runs))) % len(runs)]
        first_uses = np.sort(np.unique(runs.entries, return_index=True)[1])
        if len(first_uses) > MAX_DISTINCT_ENTRIES:
            runs = runs[: first_uses[MAX_DISTINCT_ENTRIES]]
        self._next_cell[self._turn] = int(runs.starts[-1]) + 1
        return runs
