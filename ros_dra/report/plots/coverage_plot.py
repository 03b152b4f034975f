"""Draw the proof of coverage as a heat map."""

import io

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_rgb

from ros_dra.report.palette import CUT_OFF, FREE, HEAT, MISSED, OUT_OF_REACH
from ros_dra.report.plots.floor_plan_plot import FloorPlanPlot, draw_zones, plan_figure
from ros_dra.report.plots.lettering import lettering, literal
from ros_dra.report.results.floor_pixels import Patch
from ros_dra.report.results.frames import Json, unpack_plan
from ros_dra.report.results.stored_coverage import StoredCoverage


def coverage_picture(stored: StoredCoverage, replay: Json) -> bytes:
    """As a PNG file."""
    setting, heat, coverage = replay["setting"], stored.heat, stored.coverage
    zones, title = setting.get("zones", []), literal(setting["title"], 60)
    shades = LinearSegmentedColormap.from_list("heat", HEAT)
    scale = ScalarMappable(Normalize(0, stored.hottest), shades)
    colours = scale.to_rgba(np.nan_to_num(heat))[:, :3]
    colours[np.isnan(heat)] = to_rgb(CUT_OFF)
    colours[coverage.missed] = to_rgb(MISSED)
    colours[coverage.crossed] = to_rgb(FREE)
    patches, cut_off = stored.patches, np.isnan(heat) & ~coverage.missed & ~coverage.crossed
    left = [
        (patches == Patch.MISSED, MISSED, coverage.missed.any(), "blue: missed"),
        (patches == Patch.OBSTACLE, CUT_OFF, cut_off.any(), "grey: under or behind an obstacle"),
        (patches > Patch.OBSTACLE, OUT_OF_REACH, False, "green: a corner, or behind a narrow gap"),
    ]
    keys = [words for pixels, _, cells, words in left if cells or pixels.any()]
    key = "; ".join(keys + ["white: not asked for"] * bool(coverage.crossed.any()))
    file = io.BytesIO()
    with lettering([title, *(zone["name"] for zone in zones)]):
        plan = unpack_plan(setting["plan"])
        figure, axes = plan_figure(plan)
        FloorPlanPlot(axes, plan).paint(colours, over=[each[:2] for each in left])
        draw_zones(axes, ((zone["name"], zone["priority"], zone["corners"]) for zone in zones))
        axes.set_title(f"{stored.headline}\n{title}{' - ' * bool(key)}{key}", size=10)
        figure.colorbar(scale, ax=axes, shrink=0.7, label=f"{stored.meaning} (s)")
        figure.savefig(file, format="png", dpi=150)
    return file.getvalue()
