"""Draw a map with its cells, for ``ros-dra map``."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from ros_dra.arrays import Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.leaks import Leak
from ros_dra.floor.occupancy_grid import Occupancy
from ros_dra.passes.roadmap import Roadmap
from ros_dra.report.palette import CELL, LEAK, ZONE
from ros_dra.report.plots.floor_plan_plot import FloorPlanPlot, draw_zones, plan_figure
from ros_dra.report.results.floor_plan import make_floor_plan
from ros_dra.scenario.model import Zone


def floor_figure(
    occupancy: Occupancy,
    floor: Floor,
    zones: Sequence[Zone] = (),
    leak: Leak | None = None,
    chargers: Sequence[Point] = (),
) -> Figure:
    """The cells as a chequerboard, the zones, and any floor that seems to be outdoors."""
    plan = make_floor_plan(occupancy, floor)
    figure, axes = plan_figure(plan)
    colours = np.tile(to_rgb(CELL), (len(floor), 1))
    if leak:
        colours[leak.outside] = (1 + np.array(to_rgb(LEAK))) / 2
    chequer = floor.squares.sum(axis=1) % 2 == 1
    colours[chequer] = 0.86 * colours[chequer] + 0.14
    FloorPlanPlot(axes, plan, chargers).paint(colours)
    draw_zones(axes, ((zone.name, zone.priority, zone.corners) for zone in zones))
    if leak and leak.gap:
        axes.plot(*leak.gap, "o", markersize=26, fillstyle="none", color=LEAK, markeredgewidth=3)
    return figure


def draw_checkpoints(axes: Axes, places: Sequence[Point]) -> None:
    """Over a floor."""
    axes.plot(*np.transpose(places), "D", color=ZONE, markeredgecolor="white")


def draw_passes(axes: Axes, roadmap: Roadmap) -> None:
    """Over a floor."""
    points = roadmap.floor.points
    passes = [points[run] for run in roadmap.runs(range(roadmap.cells, len(points)))]
    axes.add_collection(LineCollection(passes, colors=ZONE, linewidths=0.7))
    stops = np.reshape([each for each in passes if len(each) == 1], (-1, 2))
    axes.plot(*stops.T, ".", color=ZONE)
