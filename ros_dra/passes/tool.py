"""What a robot covers the floor with."""

from typing import NamedTuple


class Tool(NamedTuple):
    """A disc round the robot's centre, which walls cut off."""

    reach: float
    """Half the width of a brush or a blade, or a sensor's range."""
    is_sensor: bool = False
