"""The seeds whose healed teams have been seen to stall, of 0 to 199. They keep every invariant."""

KNOWN_STALLS = frozenset((12, 27, 92, 94, 116, 155))
