"""Draw a floor plan with matplotlib."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.transforms import Affine2D

from ros_dra.arrays import Floats, Mask, Point
from ros_dra.report.palette import CHARGER, FREE, UNKNOWN, WALL, ZONE
from ros_dra.report.plots.lettering import literal
from ros_dra.report.results.floor_plan import FloorPlan

_STRIPES = 200  # widths of a stripe, along the plan's longer side


class FloorPlanPlot:
    """A floor plan, its start and its chargers, in the map's frame. Painting it again is cheap."""

    def __init__(self, axes: Axes, plan: FloorPlan, chargers: Sequence[Point] = ()) -> None:
        self._pixels = plan.pixels
        height, width = plan.pixels.shape
        slant = np.add.outer(np.arange(height), np.arange(width))
        self._stripes = slant // max(1, round(max(height, width) / _STRIPES)) % 6 == 0
        x, y, yaw = plan.origin
        place = Affine2D().scale(plan.resolution).rotate(yaw).translate(x, y)
        self._image = axes.imshow(
            np.ones((height, width, 3), np.uint8),
            origin="lower",
            extent=(0, width, 0, height),
            transform=place + axes.transData,
        )
        (left, bottom), (right, top) = plan.corners.min(axis=0), plan.corners.max(axis=0)
        axes.set(xlim=(left, right), ylim=(bottom, top))
        start = axes.plot(*plan.start, "*", markersize=14, color=FREE, markeredgecolor=WALL)
        spots = np.reshape(chargers, (-1, 2)).T
        docks = axes.plot(*spots, "s", markersize=8, color=CHARGER, markeredgecolor=WALL)
        self.artists = [self._image, *start, *docks]

    def paint(
        self, colours: Floats, hatched: Mask | None = None, over: Iterable[tuple[Mask, str]] = ()
    ) -> None:
        """Give each cell its red, green and blue, from 0 to 1, and paint ``over`` some pixels."""
        table = np.vstack((colours, [to_rgb(colour) for colour in (UNKNOWN, FREE, WALL)]))
        image = np.round(255 * table).astype(np.uint8)[self._pixels]
        if hatched is not None and hatched.any():
            image[np.append(hatched, [False] * 3)[self._pixels] & self._stripes] = 255
        for pixels, colour in over:
            image[pixels] = np.round(255 * np.array(to_rgb(colour)))
        self._image.set_data(image)


def plan_figure(plan: FloorPlan) -> tuple[Figure, Axes]:
    """A figure with one set of axes, shaped to suit a plan. It needs no display."""
    width, height = np.ptp(plan.corners, axis=0)
    inches = min(10 / width, 8 / height)
    figure = Figure((max(width * inches + 0.8, 7), height * inches + 1), constrained_layout=True)
    axes = figure.subplots()
    axes.set(xlabel="x (m)", ylabel="y (m)", facecolor=UNKNOWN)  # it shows beside a turned map
    return figure, axes


def draw_zones(axes: Axes, zones: Iterable[tuple[str, int, Sequence[Point]]]) -> list[Artist]:
    """Each zone's outline, with its name and priority at its highest corner."""
    artists: list[Artist] = []
    for name, priority, corners in zones:
        outline = Polygon(np.array(corners), fill=False, edgecolor=ZONE, linewidth=2, zorder=0.9)
        artists.append(axes.add_artist(outline))
        label = literal(name, 20) + (f" \N{MULTIPLICATION SIGN}{priority}" if priority != 1 else "")
        corner = max(corners, key=lambda point: (point[1], -point[0]))
        box = {"boxstyle": "square,pad=0.2", "color": ZONE}
        text = axes.annotate(label, corner, (3, -3), textcoords="offset points", va="top", bbox=box)
        text.set(color=FREE, size=8)
        artists.append(text)
    return artists
