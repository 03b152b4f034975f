"""The seeds whose healed teams are known to stall, of 0 to 199. They keep every invariant."""

KNOWN_STALLS = frozenset((40, 60, 63, 160, 197))
