"""Whether a team can carry out an order. The operator's command asks, and so does each robot."""

from ros_dra.errors import InputError
from ros_dra.floor.places import stopping_point
from ros_dra.team.orders import Kind, Order
from ros_dra.team.team_config import TeamConfig


def check_order(team: TeamConfig, order: Order) -> None:
    """Raise InputError if it cannot."""
    if (floor := team.floor) is None:
        raise InputError("a team takes orders only on a floor, and this scenario has no map.")
    if order.kind == Kind.VISIT:
        if stopping_point(floor, order.place) is None:
            x, y = floor.waypoints[floor.nearest(order.place)]
            raise InputError(
                "{:g},{:g} is off the floor that the robots can reach. ".format(*order.place)
                + f"The nearest good spot is {x:g},{y:g}."
            )
    elif team.once:
        raise InputError("with 'job: once' the team sweeps one time and stops. Use 'job: idle'.")
    elif not team.has_zones(order.zones):
        raise InputError("it names a zone that this site does not have.")
    elif order.kind == Kind.SWEEP and not team.area(order.zones).cells.any():
        raise InputError("the whole floor has priority 0. Name the zones to sweep.")
    elif order.kind == Kind.PATROL and not (team.checkpoints or team.area().cells.any()):
        raise InputError("the whole floor has priority 0, and there is no checkpoint to patrol.")
