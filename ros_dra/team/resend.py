"""When to send something again that may have been lost."""


class Resend:
    """At once after a change, and then at gaps that double, as in Trickle (RFC 6206)."""

    def __init__(self, longest_gap: int) -> None:
        self._longest_gap = longest_gap
        self._version: object = None
        self._gap = self._wait = 0

    def next_turn(self, version: object) -> bool:
        """Count one chance to send this version, and return whether to take it."""
        if version != self._version:
            self._version, self._gap, self._wait = version, 0, 0
        self._wait -= 1
        if self._wait > 0:
            return False
        self._wait = self._gap = min(max(2 * self._gap, 1), self._longest_gap)
        return True
