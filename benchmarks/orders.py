"""Calls and checkpoints: ``python benchmarks/orders.py``.

Both are on the bundled office, with solid robots. The figures come from the true tracks.
"""

import argparse
from dataclasses import replace

import numpy as np
from maps import OFFICE
from patrol_run import recorded, scenario_on
from skimage.graph import MCP_Geometric
from table import print_head, print_row

from ros_dra.charging.chargers import Charger
from ros_dra.floor.places import WITHIN, Checkpoint
from ros_dra.scenario.model import Event, Zone
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.team.orders import Kind, Order

CALLS, DWELL = 50, 5
CHECKPOINTS, HOURS = 12, 6


def run(scenario):
    """Each robot's track, at every tenth of a second, and the recorder."""
    recorder = recorded(scenario)
    rows, times = recorder.track_rows(), np.arange(0, scenario.duration, 0.1)
    tracks = (rows[rows[:, 1] == k].T for k in range(len(scenario.robots)))
    places = [np.interp(times, t, x) + 1j * np.interp(times, t, y) for t, _, x, y in tracks]
    return np.array(places), recorder


def random_places(scenario, count, random):
    space = prepare_scenario(scenario).team.floor.free_space
    return space.points(random.choice(np.argwhere(space.mask)[:, ::-1], count)).round(2)


def stays(tracks, place, seconds):
    """When each stay near a place began that lasted so long, and when its last such span did."""
    found = [(0.0, 0.0)]
    for near in np.abs(tracks - complex(*place)) <= WITHIN:
        ends = np.flatnonzero(np.diff(near, prepend=False, append=False)).reshape(-1, 2) / 10
        found += [(came, left - seconds) for came, left in ends if left - came >= seconds]
    return np.array(sorted(found)).T


def calls(seed, metres):
    """The least time is that of the best robot at full speed, by the shortest way."""
    scenario, random = scenario_on(OFFICE, seed), np.random.default_rng(seed)
    places = random_places(scenario, CALLS, random)
    times = (120 + 60 * np.arange(CALLS) + random.uniform(0, 20, CALLS)).round()
    orders = (Order("", Kind.VISIT, place=tuple(at), dwell=DWELL) for at in places.tolist())
    events = (
        Event(at, None, "order", "visit", x.numbers()) for at, x in zip(times, orders, strict=True)
    )
    radio = replace(scenario.radio, range=metres)
    tracks, recorder = run(
        replace(scenario, events=(*events,), radio=radio, duration=times[-1] + 120)
    )
    space, taken, least = recorder.prepared.team.floor.free_space, [], []
    for at, place in zip(times, places, strict=True):
        ways = MCP_Geometric(np.where(space.mask, 1.0, 5.0))
        pixels = space.frame.to_pixels(
            [place, *(np.c_[tracks.real[:, int(10 * at)], tracks.imag[:, int(10 * at)]])]
        )
        start, *robots = map(tuple, pixels[:, ::-1].astype(int))
        costs = ways.find_costs([start])[0] * space.frame.resolution
        least.append(min(costs[k] / r.speed for k, r in zip(robots, scenario.robots, strict=True)))
        taken.append(min([np.inf, *(t - at for t in stays(tracks, place, DWELL)[0] if t >= at)]))
    taken, least = np.array(taken), np.array(least)
    in_time = np.count_nonzero(taken <= np.maximum(1.3 * least, least + 5))
    late = f"{np.median(taken - least):.1f}", f"{(taken - least).max():.0f}"
    return f"{metres:g}", f"{in_time} of {CALLS}", *late, str(recorder.truth.collisions)


def checkpoints(seed, is_alone):
    """Four robots with two hours' endurance and 40 minutes' recharge share two chargers."""
    scenario, random = scenario_on(OFFICE, seed), np.random.default_rng(seed)
    terms = (
        random_places(scenario, CHECKPOINTS, random).tolist(),
        np.linspace(300, 1200, CHECKPOINTS),
    )
    points = [
        Checkpoint(str(k), tuple(at), random.uniform(-3, 3), 20.0, float(round(every)))
        for k, (at, every) in enumerate(zip(*terms, strict=True))
    ]
    everywhere = Zone("all", ((-1, -1), (99, -1), (99, 99), (-1, 99)), 0)
    scenario = replace(
        scenario,
        robots=tuple(replace(r, endurance=7200, recharge=2400) for r in scenario.robots[:4]),
        chargers=(Charger((9.5, 1.5)), Charger((11.5, 1.5))),
        checkpoints=tuple(points),
        zones=(everywhere,) * is_alone,
        duration=3600 * HOURS,
    )
    tracks, recorder = run(scenario)
    waits = []
    for each in points:
        first, last = stays(tracks, each.position, each.dwell)
        # A robot with nothing else to do may stand at a checkpoint from one visit to the next.
        since = np.where(last > first + each.dwell, last, first)
        waits.append((np.r_[first[1:], scenario.duration] - since) / each.every)
    waits, truth = np.concatenate(waits), recorder.truth
    figures = len(waits), np.count_nonzero(waits > 1.2), f"{waits.max():.2f}", f"{waits.mean():.2f}"
    return "no" if is_alone else "yes", *map(
        str, (*figures, truth.flat_batteries, truth.collisions)
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", choices=("calls", "checkpoints"))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--range", type=float, default=100, help="of the calls")
    parser.add_argument("--alone", action="store_true", help="the checkpoints, with no sweep")
    args = parser.parse_args()
    if args.table == "calls":
        print_head("Range (m)", "In time", "Over the least: median (s)", "Worst (s)", "Collisions")
        print_row(calls(args.seed, args.range))
    else:
        heads = "Longest, over the interval", "Mean", "Flat", "Collisions"
        print_head("Beside a sweep", "Waits", "Over 20% late", *heads)
        print_row(checkpoints(args.seed, args.alone))


if __name__ == "__main__":
    main()
