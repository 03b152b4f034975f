"""The options of a world, for ``ros-dra gazebo`` and ``gazebo.launch.py`` alike."""

from collections.abc import Mapping
from dataclasses import dataclass

from ros_dra.scenario.fields import Fields
from ros_dra.scenario.reader import OPTIONS

RUN_OPTIONS = {name: OPTIONS[name] for name in ("map", "start", "robots", "range")}
"""Those that mean something to real robots."""
WORLD_OPTIONS = {
    "real_time_factor": ("X", "the most simulated seconds in each real one (default: 1)"),
    "lidar": ("BOOL", "false for no lidars, so that Gazebo renders nothing (default: true)"),
    "solid": ("BOOL", "false for robots that pass through each other (default: as lidar)"),
}


@dataclass(frozen=True)
class WorldOptions:
    """What a scenario does not say."""

    real_time_factor: float = 1.0
    lidar: bool = True
    solid: bool = True

    @classmethod
    def read(cls, options: Mapping[str, str]) -> "WorldOptions":
        """Check the options, which are as typed. Raises InputError."""
        fields = Fields(None, "", WORLD_OPTIONS, options)
        lidar = fields.flag("lidar") if "lidar" in fields else cls.lidar
        return cls(
            real_time_factor=fields.number("real_time_factor", cls.real_time_factor, 0.01, 1000),
            lidar=lidar,
            solid=fields.flag("solid") if "solid" in fields else lidar,
        )
