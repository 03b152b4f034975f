"""The seeds whose healed teams are known to stall, of 0 to 199. They keep every invariant."""

KNOWN_STALLS = frozenset((17, 40, 60, 63, 126, 160, 182, 197))
