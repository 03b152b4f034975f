"""Run a scenario many times, with other values and seeds."""

from ros_dra.study.study import compare

__all__ = ["compare"]
