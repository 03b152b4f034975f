"""``ros-dra map``: check a map, or a scenario's floor, and choose a start position."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from ros_dra.errors import InputError
from ros_dra.passes.roadmap import Roadmap
from ros_dra.progress_line import showing_progress
from ros_dra.report.page.editor import site_editor
from ros_dra.scenario.fields import Fields, plain_key
from ros_dra.scenario.model import Scenario
from ros_dra.scenario.reader import read_grid_angle, read_scenario
from ros_dra.scenario.site import Site, read_site
from ros_dra.scenario.units import LENGTH
from ros_dra.scenario.yaml_file import as_number, read_yaml
from ros_dra.scenario.zones import with_priorities, zone_cells
from ros_dra.team.team_config import TeamConfig

_EDITOR = ".html"
_PICTURES = (".png", ".svg", ".pdf", _EDITOR)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments. Those left out take a scenario's own values."""
    add = parser.add_argument
    add("map", type=Path, metavar="FILE", help="a map_server YAML file, or a scenario")
    add("--start", metavar="X,Y", help="the start position (default: choose one)")
    add("--sweep-width", metavar="M", help="a cell's side (default: 0.5)")
    add("--robot-radius", metavar="M", help="(default: 0.2)")
    angle = "turn the grid from the image's rows; auto follows the walls (default: 0)"
    add("--grid-angle", metavar="DEGREES|auto", help=angle)
    add("--keepout", type=Path, metavar="FILE", help="a keep-out mask's YAML file")
    add(
        "--out",
        type=Path,
        metavar="FILE",
        help="the picture (default: NAME-cells.png, here); with .html, a page to draw zones on",
    )


def run(args: argparse.Namespace) -> int:
    """Print the map's areas and draw its cells."""
    scenario = _with_options(_scenario_of(args.map.expanduser()), args)
    out = args.out or Path(f"{args.map.stem}-cells.png")
    if out.suffix.lower() not in _PICTURES:
        raise InputError(f"--out: {out} is no picture's name. End it in {', '.join(_PICTURES)}.")
    with showing_progress("finding the floor"):
        site = read_site(scenario)
    if out.exists() and any(out.samefile(image) for image in site.occupancy.images):
        raise InputError(f"--out: {out} is the map's own image. Choose another name.")
    for warning in site.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    _describe(scenario, site)
    with showing_progress("drawing"):
        try:
            out.parent.mkdir(parents=True, exist_ok=True)
            if out.suffix.lower() == _EDITOR:
                out.write_text(site_editor(scenario, site), "utf-8")
            else:
                _draw(scenario, site, out)
        except OSError as error:
            raise InputError(
                f"--out: {out} cannot be written ({error.strerror}). Choose another."
            ) from error
    print(f"picture    {out}")
    return 0


def _scenario_of(path: Path) -> Scenario:
    """A map alone is checked as a scenario that has no body would have it."""
    keys = read_yaml(path) if path.suffix.lower() in (".yaml", ".yml", ".json") else None
    if (
        isinstance(keys, dict)
        and "image" not in keys
        and {"map", "robots"} & {*map(plain_key, keys)}
    ):
        if not (scenario := read_scenario(path)).map:
            raise InputError(f"{path}: this scenario has no map. Give one that has, or a map.")
        return scenario
    return replace(read_scenario(None, {"map": str(path)}), map=path, grid_angle=0.0, places={})


def _with_options(scenario: Scenario, args: argparse.Namespace) -> Scenario:
    typed = {key: text for key in ("start", "grid_angle") if (text := getattr(args, key))}
    options, sizes = Fields(None, "", typed, typed), {}
    for key in ("sweep_width", "robot_radius"):
        text, option = getattr(args, key), f"--{key.replace('_', '-')}"
        sizes[key] = getattr(scenario, key) if text is None else as_number(text, option, LENGTH)
    return replace(
        scenario,
        start=options.point("start") or scenario.start,
        grid_angle=read_grid_angle(options, scenario.grid_angle),
        keepout=args.keepout or scenario.keepout,
        sweep_width=sizes["sweep_width"],
        robot_radius=sizes["robot_radius"],
        places={
            key: at for key, at in scenario.places.items() if getattr(args, key[0], None) is None
        },
    )


def _describe(scenario: Scenario, site: Site) -> None:
    occupancy, floor, *_ = site
    angle, size, radius = scenario.grid_angle, floor.cell_size, scenario.robot_radius
    in_zones = zone_cells(scenario.zones, floor)
    turn = floor.free_space.frame.turn_from(occupancy)
    if angle and not turn:
        print(
            f"warning: the grid is not turned, since at {angle:g} degrees a narrow gap would shut. "
            "Try a smaller --robot-radius.",
            file=sys.stderr,
        )
    height, width = occupancy.free.shape
    chosen = " (chosen; give another with --start X,Y)" if scenario.start is None else ""
    print(f"map        {width} x {height} pixels of {occupancy.resolution:g} m")
    print(f"free       {occupancy.free_area:.2f} m2")
    print(f"dock       {floor.start[0]:.12g},{floor.start[1]:.12g}{chosen}")
    print(f"reachable  {floor.reachable_area:.2f} m2 for a robot of radius {radius:g} m")
    if turn:
        why = ", to follow the walls" if angle is None else ""
        print(f"grid       turned by {turn:g} degrees{why}")
    print(f"cells      {len(floor)} of {size:g} m, which hold {floor.covered_area:.2f} m2")
    for zone, cells in zip(scenario.zones, in_zones, strict=True):
        print(f"zone       {zone.name}: {len(cells)} cells of priority {zone.priority}")
    weight = with_priorities(scenario, floor).total_weight
    times = ", times its priority" if weight != len(floor) else ""
    print(f"demand     {weight * size**2:.2f} m2: shares count each cell as a whole square{times}")


def _roadmap(scenario: Scenario, site: Site) -> Roadmap:
    """Of a team with no robots, since their starts and chargers may not yet be right."""
    return replace(
        TeamConfig((), frozenset(), (), 1.0, None, 1.0, 0.0, floor=site.floor),
        occupancy=site.occupancy,
        robot_radius=scenario.robot_radius,
        tool=scenario.tool,
        pose_error=scenario.pose_error,
        widest_body=scenario.widest_body,
    ).roadmap


def _draw(scenario: Scenario, site: Site, out: Path) -> None:
    # matplotlib takes a second to load, which a refusal need not wait for.
    from ros_dra.report.plots.lettering import lettering
    from ros_dra.report.plots.map_plot import draw_checkpoints, draw_passes, floor_figure

    title = "Cells in blue, other free floor in white, the start as a star"
    if chargers := [charger.position for charger in scenario.chargers]:
        title += ", chargers in yellow"
    if site.leak:
        title += "\nOrange seems to be outdoors" + (
            ", and the ring is one way out" if site.leak.gap else ""
        )
    with lettering(zone.name for zone in scenario.zones):
        figure = floor_figure(site.occupancy, site.floor, scenario.zones, site.leak, chargers)
        if scenario.checkpoints:
            draw_checkpoints(figure.axes[0], [each.position for each in scenario.checkpoints])
            title += "\nCheckpoints as diamonds"
        if scenario.tool:
            draw_passes(figure.axes[0], _roadmap(scenario, site))
            title += "\nThe tool's passes as lines, and its stops as dots"
        figure.axes[0].set_title(title)
        figure.savefig(out, dpi=150)
