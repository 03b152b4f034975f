"""``ros-dra watch``: the live view of a real team, with a report at the end."""

import argparse
from typing import TYPE_CHECKING

from ros_dra.bringup.robot_options import TEAM_OPTIONS, TeamCredentials
from ros_dra.cli.loading import load
from ros_dra.cli.team_options import add_team_options, team_options
from ros_dra.dds.environment import require_ros
from ros_dra.dds.wifi_profiles import DdsProfile
from ros_dra.errors import RunError, StartAgain
from ros_dra.report.run_folder import prepare_folder
from ros_dra.scenario.fields import Fields
from ros_dra.signals import StopRequest

if TYPE_CHECKING:
    from ros_dra.nodes.operator.watch_node import WatchNode

_PATIENCE = 30.0  # seconds


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_team_options(parser, TEAM_OPTIONS)
    port = "the page's port on 127.0.0.1 (default: %(default)s, or a free one)"
    parser.add_argument("--port", metavar="N", default="8350", help=port)
    parser.add_argument("--out", metavar="DIR", help="the report's folder (default: one in runs/)")


def run(args: argparse.Namespace) -> int:
    """Watch until a signal comes. The exit code is 1 if no robot was heard."""
    require_ros()
    from ros_dra.nodes.executor import ros
    from ros_dra.nodes.operator.team_listener import listening
    from ros_dra.nodes.operator.watch_node import WatchNode

    credentials = TeamCredentials.read(team_options(args))
    port = Fields(None, "", ["port"], {"port": args.port}).whole("port", None, 0, 65535)
    prepared = load(args.scenario)
    stem, heard = f"{prepared.scenario.path.stem}-watch", False
    folder = prepare_folder(args.out, stem)
    dds = credentials.dds(prepared.team.name)
    unresolved = [f"{host} has no address" for host in dds.network.unresolved]
    for warning in (*credentials.warnings, *unresolved, *dds.notes):
        print(f"warning: {warning}")
    with StopRequest() as stop, ros():
        while True:
            node, outdated = WatchNode(prepared, credentials.key, port), StopRequest()
            print(
                f"Watch it at {node.url}\nCtrl-C ends the watch and writes the report.", flush=True
            )
            try:
                _watch(node, dds, stop, outdated)
            finally:
                if is_kept := stop or not outdated or node.has_heard:
                    heard |= node.conclude(folder)
                else:
                    node.discard()
            if stop:
                return 0 if heard else 1
            print("The team has had an update, so a new watch begins.", flush=True)
            if is_kept:
                folder = prepare_folder(folder / "next", stem)
            try:
                with listening(prepared, credentials.key, dds, stop=stop) as listener:
                    prepared = listener.find_team(_PATIENCE, is_updated=True)
            except StartAgain as again:
                raise StartAgain(*again.arguments, f"--out={folder}") from None
            except RunError:  # it was told to stop
                return 0 if heard else 1


def _watch(node: "WatchNode", dds: DdsProfile, stop: StopRequest, outdated: StopRequest) -> None:
    from ros_dra.nodes.executor import spin, steady_clock

    def check_network() -> None:
        if news := dds.network.news():  # DDS reads the addresses only once
            node.note(f"{news}: start the watch again if robots are missing")
            timer.cancel()

    def check_revision() -> None:
        if node.is_outdated:
            outdated.ask()

    timer = node.create_timer(2.0, check_network, clock=steady_clock())
    node.create_timer(1.0, check_revision, clock=steady_clock())
    spin([node], stop, None, outdated)
