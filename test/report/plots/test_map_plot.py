import math

import numpy as np
import pytest
from maps import OFFICE, occupancy_of, room
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from PIL import Image

from ros_dra.floor.build import make_floor
from ros_dra.report.palette import colour_of
from ros_dra.report.plots.floor_plan_plot import FloorPlanPlot
from ros_dra.report.results.floor_plan import FREE_PIXEL, WALL_PIXEL, make_floor_plan
from ros_dra.scenario.map_file import read_map


def askew(free, degrees, yaw=0.0):
    """A map whose image shows these free pixels turned."""
    image = Image.fromarray(free).rotate(-degrees, expand=True)
    return occupancy_of(np.array(image), origin=(3, -8, yaw))


@pytest.mark.parametrize(
    ("yaw", "degrees"), [(0, 0), (1, 0), (-2.5, 0), (0, 20), (0, 45), (1, -30)]
)
def test_each_cell_has_its_owners_colour_where_its_waypoint_is(yaw, degrees):
    occupancy = askew(room(120, 60), degrees, yaw)
    floor = make_floor(occupancy, None, 1.0, 0.2, degrees)
    assert floor.free_space.frame.origin[2] == pytest.approx(yaw + math.radians(degrees))
    owners = np.arange(len(floor)) % 4
    colours = np.array([to_rgb(colour_of(owner)) for owner in range(4)])
    figure = Figure(figsize=(10, 8))
    FloorPlanPlot(figure.subplots(), make_floor_plan(occupancy, floor)).paint(colours[owners])
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    x, y = figure.axes[0].transData.transform(floor.points).astype(int).T
    seen = np.asarray(canvas.buffer_rgba())[::-1][y, x, :3] / 255
    assert np.linalg.norm(seen[:, None] - colours, axis=2).argmin(axis=1).tolist() == list(owners)


@pytest.mark.parametrize("side", [1400, 400])
@pytest.mark.parametrize("degrees", [20, 45])
def test_a_turned_grid_fills_an_askew_office_up_to_its_walls(monkeypatch, degrees, side):
    monkeypatch.setattr("ros_dra.report.results.floor_plan.MAX_SIDE", side)
    occupancy = askew(read_map(OFFICE).free, degrees)
    floor = make_floor(occupancy, None, 0.5, 0.2, None)
    assert floor.free_space.frame.origin[2] != 0
    plan = make_floor_plan(occupancy, floor, brim=0.2)
    assert max(plan.pixels.shape) <= side
    rows, columns = np.nonzero(plan.pixels >= 0)
    centres = plan.to_world(np.column_stack((columns, rows)) + 0.5)
    assert np.linalg.norm(centres - floor.points[plan.pixels[rows, columns]], axis=1).max() < 1
    assert occupancy.free[tuple(occupancy.to_pixels(centres).astype(int).T[::-1])].all()
    assert np.sum(plan.pixels == FREE_PIXEL) < 0.01 * len(rows)
    columns, rows = plan.to_pixels(floor.points).astype(int).T
    assert (plan.pixels[rows, columns] != WALL_PIXEL).all()
    assert np.mean(plan.pixels[rows, columns] == np.arange(len(floor))) > 0.97
