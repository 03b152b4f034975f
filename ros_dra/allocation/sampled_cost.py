"""A cost that is known only by its gradient at some shares."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from ros_dra.errors import InputError

MAX_SAMPLES = 50
"""So many fit in one command on the wire."""


@dataclass(frozen=True, init=False)
class Sampled:
    """Pairs of a share and the gradient there, in any order. Raises InputError.

    The gradient runs straight from each to the next, and straight on beyond the ends. The cost is
    0 at the least share.
    """

    samples: tuple[tuple[float, float], ...]

    def __init__(self, samples: Iterable[tuple[float, float]]) -> None:
        pairs = tuple(sorted({(float(x), float(gradient)) for x, gradient in samples}))
        if not (2 <= len(pairs) <= MAX_SAMPLES and math.isfinite(sum(map(sum, pairs)))):
            raise InputError(f"give 2 to {MAX_SAMPLES} different samples, of finite numbers.")
        for (x, gradient), (next_x, next_gradient) in pairwise(pairs):
            if x == next_x:
                raise InputError(f"the share {x:g} has two gradients. Keep one.")
            if next_gradient < gradient:
                raise InputError(
                    f"the gradient falls from {gradient:g} at {x:g} to {next_gradient:g} at "
                    f"{next_x:g}, so the cost is not convex. Smooth the samples."
                )
        object.__setattr__(self, "samples", pairs)

    def value(self, x: float) -> float:
        corners = [*self.samples[: self._piece(x) + 1], (x, self.gradient(x))]
        return math.fsum((b - a) * (g + h) / 2 for (a, g), (b, h) in pairwise(corners))

    def gradient(self, x: float) -> float:
        start, gradient = self.samples[self._piece(x)]
        return gradient + self.curvature(x) * (x - start)

    def curvature(self, x: float) -> float:
        piece = self._piece(x)
        (a, g), (b, h) = self.samples[piece : piece + 2]
        return (h - g) / (b - a)

    def _piece(self, x: float) -> int:
        return bisect_right(self.samples, (x, math.inf), 1, len(self.samples) - 1) - 1
