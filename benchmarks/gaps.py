"""How near solid robots came to things, and how long they stood.

These come from a run's track, which knows nothing of the simulator's count of collisions.
"""

from itertools import combinations

import numpy as np

STILL = 0.1  # metres


def positions(run, step):
    """Each robot's, as complex numbers, at even times."""
    rows = run.recorder.track_rows()
    times = np.arange(0, rows[-1, 0], step)
    tracks = (rows[rows[:, 1] == robot] for robot in range(len(run.recorder.states)))
    return [np.interp(times, own[:, 0], own[:, 2] + 1j * own[:, 3]) for own in tracks]


def least_gaps(run):
    """Between two bodies, and between a body and a wall."""
    prepared, tracks = run.recorder.prepared, positions(run, 0.1)
    body = prepared.scenario.robots[0].body
    apart = min(np.abs(a - b).min() for a, b in combinations(tracks, 2))
    return apart - 2 * prepared.team.radius_of(
        body
    ), run.clearance() - prepared.team.radius_at_walls(body)


def longest_stand(run):
    """The most seconds for which any robot stayed on one spot."""
    longest = 0
    for track in positions(run, 1.0):
        first = 0
        for second, here in enumerate(track):
            first = second if abs(here - track[first]) > STILL else first
            longest = max(longest, second - first)
    return longest
