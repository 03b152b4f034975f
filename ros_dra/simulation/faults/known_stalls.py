"""The seeds whose healed teams have been seen to stall, of 0 to 199. They keep every invariant."""

KNOWN_STALLS = frozenset((17, 40, 57, 60, 63, 74, 94, 116, 126, 160, 172, 182, 197))
