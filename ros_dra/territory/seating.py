"""Which robot has which centre of the Voronoi diagram.

Each starts with its own. Two that cannot pass each other, and are each on the other's side, swap.
The whole seating is one last-writer-wins register: a version, and then for each robot that has
moved, that robot and the one whose first centre it now has.
"""

from ros_dra.territory.voronoi import Centres

MOST_MOVED = 6

Seating = tuple[int, ...]


def is_valid(seating: Seating) -> bool:
    """Whether each centre still has one robot."""
    robots, seats = seating[1::2], seating[2::2]
    return len(set(robots)) == len(robots) and sorted(robots) == sorted(seats)


def seated(centres: Centres, seating: Seating) -> Centres:
    """The first centres, with the robots that now have them."""
    holders = dict(zip(seating[2::2], seating[1::2], strict=True))
    return (
        centres._replace(robots=tuple(holders.get(k, k) for k in centres.robots))
        if holders
        else centres
    )


def swapped(seating: Seating, a: int, b: int) -> Seating:
    """A later seating, unless it would have too many robots to be sent."""
    seats = dict(zip(seating[1::2], seating[2::2], strict=True))
    seats[a], seats[b] = seats.get(b, b), seats.get(a, a)
    moved = [number for pair in sorted(seats.items()) if pair[0] != pair[1] for number in pair]
    return (sum(seating[:1]) + 1, *moved) if len(moved) <= 2 * MOST_MOVED else seating
