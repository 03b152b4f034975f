"""The seeds whose healed teams are known to stall. They must still keep every invariant."""

SEEDS_TRIED = 200

KNOWN_STALLS: frozenset[int] = frozenset()
