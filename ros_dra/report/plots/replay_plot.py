"""Draw a replay's frames as pictures: the map, the shares, the lap times and the cost gap."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, to_rgb, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter
from PIL import Image

from ros_dra.arrays import Floats
from ros_dra.report.palette import CUT_OFF, FREE, HEAT, UNKNOWN, WALL, colour_of
from ros_dra.report.plots.floor_plan_plot import FloorPlanPlot, draw_zones
from ros_dra.report.plots.lettering import lettering, literal
from ros_dra.report.record.age_log import LEVELS
from ros_dra.report.results.frames import AGE_DIGITS, Json, unpack_plan
from ros_dra.report.results.text import covered_text

MAX_FRAMES = 200
_FRAME_MS, _LAST_FRAME_MS = 80, 2000
_MAX_NAMES = 24
_LEAST_GAP = 1e-6
_MAX_EVENTS = 40
_FIRST_PART = 0.03  # of a run: the laps of the first, equal shares would dwarf all that follows
_EVENT = "#9A4300"
_BOX = "#B8722C"
_AGES = LinearSegmentedColormap.from_list("ages", HEAT)


def still(replay: Json, frame: Json, ages: bool = False) -> bytes:
    """One frame as a PNG file. With ``ages``, the floor is coloured by age, and not by robot."""
    file = io.BytesIO()
    with lettering(_texts(replay)):
        _Picture(replay, dpi=150, ages=ages).of(frame).save(file, "PNG")
    return file.getvalue()


def animation(replay: Json, frames: Sequence[Json], ages: bool = False) -> bytes:
    """Evenly chosen frames, with the first and the last, as a GIF file that loops."""
    chosen = np.linspace(0, len(frames) - 1, min(len(frames), MAX_FRAMES)).round().astype(int)
    with lettering(_texts(replay)):
        picture = _Picture(replay, dpi=80, ages=ages)
        # With one palette for all, what stands still does not flicker, and is stored only once.
        samples = (*chosen[:: len(chosen) // 4 or 1], -1)
        strip = np.vstack([np.asarray(picture.of(frames[k])) for k in samples])
        palette = Image.fromarray(strip).quantize(255)
        first, *rest = (picture.of(frames[k]).quantize(palette=palette, dither=0) for k in chosen)  # type: ignore[arg-type]
    durations = [*[_FRAME_MS] * len(rest), _LAST_FRAME_MS] if rest else _LAST_FRAME_MS
    file = io.BytesIO()
    first.save(file, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    return file.getvalue()


def _texts(replay: Json) -> list[str]:
    setting = replay["setting"]
    return [setting["title"], *setting["names"], *(z["name"] for z in setting.get("zones", ()))]


class _Picture:
    """Draws what stands still once, and the rest for each frame."""

    def __init__(self, replay: Json, dpi: int, ages: bool) -> None:
        setting, frames = replay["setting"], replay["frames"]
        self._age_unit = setting["age_unit"] if ages else None
        self._colours = to_rgba_array([colour_of(k) for k in range(len(setting["names"]))])
        self._figure = figure = Figure(figsize=(12, 6.2), dpi=dpi)
        self._canvas = FigureCanvasAgg(figure)
        names = [literal(name, 14) for name in setting["names"]]
        names = names if len(names) <= _MAX_NAMES else []
        figure.text(0.02, 0.935, literal(setting["title"], 60), size=15, weight="bold")
        if covered := replay["summary"].get("covered"):
            figure.text(0.02, 0.975, f"The whole run covered {covered_text(covered)}", size=10)
        self._clock = figure.text(0.98, 0.94, "", size=12, ha="right")
        self._add_map(figure.add_axes((0.02, 0.03, 0.62, 0.85)), setting, names)
        self._once = setting.get("once")
        self._captions = replay["captions"]
        self._caption = figure.text(0.02, 0.9, "", size=11, color=_EVENT)
        self._key = figure.text(0.02, 0.008, "", size=9)
        self._cursors: list[Line2D] = []
        if setting.get("watched"):  # a watcher knows no costs
            self._add_shares(figure.add_axes((0.73, 0.55, 0.25, 0.32)), replay, names)
            if self._plan:
                self._add_laps(figure.add_axes((0.73, 0.08, 0.25, 0.34)), frames)
        elif frames[-1].get("laps"):  # not with no map, nor in the first release's replays
            self._add_shares(figure.add_axes((0.73, 0.63, 0.25, 0.24)), replay, names)
            self._add_laps(figure.add_axes((0.73, 0.28, 0.25, 0.25)), frames)
            self._add_gap(figure.add_axes((0.73, 0.08, 0.25, 0.11)), frames)
        else:
            self._add_shares(figure.add_axes((0.75, 0.42, 0.23, 0.43)), replay, names)
            self._add_gap(figure.add_axes((0.75, 0.09, 0.23, 0.2)), frames)
        self._moving: list[Artist] = [
            *(self._plan.artists if self._plan else ()),
            *self._zones,
            *(self._boxes, self._links, self._robots, self._crosses, *self._names),
            *(self._bars, self._optima, *self._cursors, self._clock, self._caption, self._key),
        ]
        for artist in self._moving:
            artist.set_visible(False)
        self._draw(figure)
        self._backdrop = self._canvas.copy_from_bbox(figure.bbox)  # type: ignore[no-untyped-call]
        for artist in self._moving:
            artist.set_visible(True)

    def of(self, frame: Json) -> Image.Image:
        """The picture of one frame."""
        positions = np.array([at or (np.nan, np.nan) for at in frame["positions"]])
        running = np.array(frame["running"], bool)
        if self._plan:
            owners, sweepers = (
                np.repeat(robots, lengths)
                for lengths, robots in (frame["owners"], frame.get("sweepers") or frame["owners"])
            )
            tints = np.vstack(((1 + self._colours) / 2, to_rgba_array(UNKNOWN)))
            colours = tints[sweepers, :3]
            covered, oldest = owners != sweepers, 0.0
            if self._age_unit:
                levels = np.array([AGE_DIGITS.find(digit) for digit in frame["ages"]])
                colours, covered = _AGES(levels / (LEVELS - 1))[:, :3], np.zeros_like(covered)
                colours[levels < 0] = to_rgb(UNKNOWN)
                oldest = (LEVELS - 1) * self._age_unit
            colours[cut_off := frame.get("unreachable", [])] = to_rgb(CUT_OFF)
            self._plan.paint(colours, covered)
            key = {
                f"Pale: just swept. Dark: not for {oldest:.0f} s.": oldest,
                "Hatched: swept for a robot that is away.": covered.any(),
                "Grey: cut off.": cut_off,
            }
            self._key.set_text("   ".join(words for words, shown in key.items() if shown))
        boxes = frame.get("boxes", ())
        self._boxes.set_verts([[(x, y), (u, y), (u, v), (x, v)] for x, y, u, v in boxes])
        self._links.set_segments([positions[pair] for pair in frame["links"]])
        self._robots.set_offsets(positions)
        self._robots.set_facecolor(np.where(running[:, None], self._colours, 1.0).tolist())
        self._crosses.set_offsets(positions[~running])
        for name, position in zip(self._names, frame["positions"], strict=False):
            name.xy = position or (0, 0)
            name.set_visible(position is not None)
        self._bars.set_segments([[(0, k), (x or 0, k)] for k, x in enumerate(frame["shares"])])
        if "optimal_shares" in frame:
            active = np.flatnonzero(frame["active"])
            self._optima.set_data(np.array(frame["optimal_shares"], float)[active], active)
        for cursor in self._cursors:
            cursor.set_xdata([frame["time"]] * 2)
        past = [f"At {at:.0f} s, {text}" for at, text in self._captions if at <= frame["time"]]
        self._caption.set_text(literal(past[-1], 90) if past else "")
        total = f"total {frame['total']:.6g} of {frame['demand']:.6g}"
        self._clock.set_text(f"{total}     {frame['time']:.0f} s")
        self._canvas.restore_region(self._backdrop)  # type: ignore[no-untyped-call]
        self._draw(*self._moving)
        return Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")  # type: ignore[no-untyped-call]

    def _draw(self, *artists: Artist) -> None:
        for artist in artists:
            artist.draw(self._canvas.get_renderer())  # type: ignore[no-untyped-call]

    def _add_map(self, axes: Axes, setting: Json, names: list[str]) -> None:
        plan, chargers = setting["plan"], setting.get("chargers", ())
        self._plan = FloorPlanPlot(axes, unpack_plan(plan), chargers) if plan else None
        left, bottom, right, top = setting["bounds"]
        axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal", xticks=[], yticks=[])
        axes.set_frame_on(not self._plan)
        zones = ((z["name"], z["priority"], z["corners"]) for z in setting.get("zones", ()))
        self._zones = draw_zones(axes, zones)
        area = min(120, max(10, 3000 / len(self._colours)))
        self._links = LineCollection([], colors=WALL, linewidths=1.5 if names else 0.5)
        self._links.set_linestyle("--" if names else "-")
        axes.add_collection(self._links)
        self._boxes = PolyCollection([], facecolors=_BOX, edgecolors=WALL)
        axes.add_collection(self._boxes)
        self._robots = axes.scatter([], [], area, edgecolors=WALL, clip_on=False)
        self._crosses = axes.scatter([], [], area / 3, WALL, marker="x")
        box = {"boxstyle": "round,pad=0.2", "color": FREE, "alpha": 0.85}
        self._names = [
            axes.annotate(name, (0, 0), (0, 11), textcoords="offset points", ha="center", bbox=box)
            for name in names
        ]

    def _add_shares(self, axes: Axes, replay: Json, names: list[str]) -> None:
        count, unit = len(self._colours), " (m²)" if self._plan else ""
        amounts = np.array(
            [[0, *f["shares"], *f.get("optimal_shares", ())] for f in replay["frames"]], float
        )
        axes.set_xlim(1.05 * min(0, np.nanmin(amounts)), 1.05 * max(1e-30, np.nanmax(amounts)))
        axes.set_ylim(count - 0.5, -0.5)
        row = 72 * axes.bbox.height / self._figure.dpi / count  # in points
        axes.set_yticks(range(len(names)), names, size=min(10, 0.88 * row))
        rest = "as last heard" if replay["setting"].get("watched") else "and | its optimum"
        _dress(axes, f"Share{unit}, {rest}")
        width = min(14, 0.68 * row)
        self._bars = LineCollection([], colors=self._colours, linewidths=width)
        axes.add_collection(self._bars)
        (self._optima,) = axes.plot([], [], "|", color=WALL, markersize=1.4 * width, mew=2)

    def _add_laps(self, axes: Axes, frames: list[Json]) -> None:
        times, laps = (np.array([f[key] for f in frames], float) for key in ("time", "laps"))
        laps[laps == 0] = np.nan  # a robot with no cells
        laps[~np.array([frame["active"] for frame in frames], bool)] = np.nan
        axes.set_prop_cycle(color=self._colours.tolist())
        lines = axes.plot(times, laps, linewidth=1.2 if len(self._colours) <= _MAX_NAMES else 0.5)
        speeds, asked = (
            np.array([f.get(key, f["speeds"]) for f in frames], float)
            for key in ("speeds", "asked_speeds")
        )
        for slowed in np.flatnonzero((speeds < 0.99 * asked).any(axis=0)).tolist():
            lines[slowed].set(linewidth=2.4, zorder=3)
        axes.set_ylim(*_lap_range(laps[times >= _FIRST_PART * times[-1]]))
        _dress(axes, "Time still needed (s)" if self._once else "Lap time (s)")
        self._add_time(axes, frames)

    def _add_gap(self, axes: Axes, frames: list[Json]) -> None:
        gaps = np.abs(np.array([frame["cost_gap"] for frame in frames], float)).clip(_LEAST_GAP)
        axes.semilogy([frame["time"] for frame in frames], gaps, color=colour_of(0))
        axes.set_ylim(np.nanmin([1e-3, *gaps]) / 2, np.nanmax([0.1, *gaps]) * 2)
        axes.set_xlabel("time (s)")
        axes.yaxis.set_major_formatter(FuncFormatter(lambda gap, _: f"{100 * gap:g}%"))
        axes.minorticks_off()
        _dress(axes, "Cost gap")
        self._add_time(axes, frames)

    def _add_time(self, axes: Axes, frames: list[Json]) -> None:
        """A dotted line at each event, and a cursor."""
        axes.set_xlim(0, frames[-1]["time"] or 1)
        if len(times := {at for at, _ in self._captions}) <= _MAX_EVENTS:
            for time in sorted(times):
                axes.axvline(time, color=_EVENT, linewidth=1, linestyle=":")
        self._cursors.append(axes.axvline(0, color=WALL, linewidth=1, clip_on=False))


def _lap_range(laps: Floats) -> tuple[float, float]:
    """At least a fifth as wide as the longest lap, so that laps that agree look as if they do."""
    laps = laps[~np.isnan(laps)]
    high = float(laps.max(initial=1.0))
    low = float(laps.min(initial=high))
    margin = max(0.05 * (high - low), (0.2 * high - (high - low)) / 2)
    return max(0.0, low - margin), high + margin


def _dress(axes: Axes, title: str) -> None:
    axes.set_title(title, loc="left", size=11, weight="bold")
    for side in ("top", "right"):
        axes.spines[side].set_visible(False)
