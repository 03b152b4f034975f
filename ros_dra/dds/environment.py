"""Find out which ROS is here, and say so plainly where there is none."""

import os
from importlib.util import find_spec
from pathlib import Path

from ros_dra.errors import InputError

FAST_DDS_PROFILES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")


def require_ros(hint: str = "") -> None:
    """Raise InputError unless rclpy can be found."""
    if find_spec("rclpy") is None:
        raise InputError(
            "This needs ROS 2, and rclpy was not found. Source a ROS 2 installation, or install "
            f"ros_dra with its 'ros' extra into a virtual environment of its own. {hint}".strip()
        )


def fast_dds_variables(profile: str) -> dict[str, str]:
    """The variables that name a profile. Fast DDS 2 knows only the first, which 3 complains of."""
    is_newer = _libraries("libfastdds.so") and not _libraries("libfastrtps.so")
    return dict.fromkeys(FAST_DDS_PROFILES[1:] if is_newer else FAST_DDS_PROFILES, profile)


def cyclone_gives_up() -> bool:
    """Whether Cyclone is of version 11 or later, which stops calling a silent peer after 30 s."""
    versions = (path.name.split(".")[2] for path in _libraries("libddsc.so.[0-9]*"))
    return not next(versions, "0").startswith("0")


def _libraries(pattern: str) -> list[Path]:
    folders = os.environ.get("LD_LIBRARY_PATH", "").split(os.pathsep)
    return [path for folder in folders if folder for path in Path(folder).glob(pattern)]
