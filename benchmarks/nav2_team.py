"""Three robots do a job on Nav2, each on a machine of its own: ``python benchmarks/nav2_team.py``.

It runs in real time, and needs root and Nav2's servers. The figures are of the true tracks.
"""

import argparse
import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from scipy import ndimage
from scipy.spatial import cKDTree
from table import print_head, print_row

sys.path.append(str(Path(__file__).absolute().parents[1] / "test"))

from namespaces import machines, until

from ros_dra.report.run_folder import prepare_folder
from ros_dra.storage.key_file import write_key

ROS_DRA = sys.executable, "-m", "ros_dra"
NAMES = {"ash": 0.3, "birch": 0.33, "cedar": 0.36}
"""With the charge at the start, which does not last for the job."""
PIXEL, TOOL, ROBOT_RADIUS, LOSS = 0.05, 0.5, 0.35, 30
FURNITURE = [(7.5, 7.6, 0, 3.2), (7.5, 7.6, 5.0, 8.5), (3, 4.6, 4.6, 5.4), (9.6, 10.4, 2, 3.5)]
"""From x to x, and from y to y: a wall with a door, and two tables."""
T, XY, BELIEVED, TOOL_ON, DOCKED, CHARGE, TOUCHES = 0, slice(1, 3), slice(3, 5), 5, 6, 7, 8


def write_site(folder, args):
    free = np.pad(np.ones((166, 246), bool), 2)
    for box in FURNITURE:
        left, right, bottom, top = np.round(np.divide(box, PIXEL)).astype(int)
        free[bottom:top, left:right] = False
    Image.fromarray(254 * free[::-1].astype(np.uint8)).save(folder / "map.png")
    keys = {"image": "map.png", "resolution": PIXEL, "origin": [0, 0, 0], "negate": 0}
    (folder / "map.yaml").write_text(
        json.dumps(keys | {"occupied_thresh": 0.65, "free_thresh": 0.196})
    )
    battery = {"endurance": 1800, "recharge": 60}
    scenario = {
        "map": "map.yaml",
        "start": [3.5, 1.3],
        "job": "once",
        "duration": 3600,
        "tool": {"width": TOOL},
        "pose_error": args.pose_error,
        "robot_radius": ROBOT_RADIUS,
        "body": {"acceleration": 1.0, "turn_rate": 1.5, "turn_acceleration": 3.2, "radius": 0.22},
        "radio": {"range": 20, "loss": LOSS / 100},
        "events": [{"at": 0, "robot": name, "battery": level} for name, level in NAMES.items()],
        "chargers": [[x, 0.55, -1.5708] for x in (1.5, 3.5, 5.5)],
        "robots": [{"name": name, "speed": args.speed, **battery} for name in NAMES],
    }
    (folder / "team.yaml").write_text(json.dumps(scenario))
    write_key(folder / "team.key")
    np.full(len(NAMES), 1e3 + 0j).tofile(folder / "poses")
    return free


def summary_of(folder, command, *options):
    words = command, folder / "team.yaml", *options, f"--out={folder / command}"
    subprocess.run([*ROS_DRA, *words], stdout=subprocess.DEVNULL)
    return json.loads((folder / command / "summary.json").read_text())


def run_team(folder, controller, longest):
    """Return when the robots were started, and their exit codes. None is of one that runs on."""
    local = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_HOME": str(folder)}
    with machines(len(NAMES)) as hosts:
        for k, (name, host) in enumerate(zip(NAMES, hosts, strict=True)):
            host.lose(LOSS)
            host.plug_in()
            (folder / name).mkdir()
            machine = sys.executable, Path(__file__).with_name("nav2_machine.py"), folder, k
            host.start(folder / name / "base.log", *machine, controller, **local)
        until(lambda: all((folder / name / "ready").exists() for name in NAMES))
        team = f"--key={folder / 'team.key'}", f"--peers={','.join(h.address for h in hosts)}"
        command, began = (
            (*ROS_DRA, "robot", folder / "team.yaml", *team, "--drive=nav2"),
            time.time(),
        )
        robots = [
            host.start(folder / name / "robot.log", *command, f"--name={name}", **local)
            for name, host in zip(NAMES, hosts, strict=True)
        ]
        while time.time() < began + longest and None in [robot.poll() for robot in robots]:
            time.sleep(1)
        return began, [robot.poll() for robot in robots]


def under_the_tool(free, tracks):
    places = np.concatenate([rows[rows[:, TOOL_ON] > 0, XY] for rows in tracks])
    centres = (np.indices(free.shape)[::-1].transpose(1, 2, 0) + 0.5) * PIXEL
    return free & (cKDTree(places).query(centres)[0] <= TOOL / 2)


def draw(free, covered, tracks, path):
    figure = Figure(figsize=(12, 8.5), layout="tight")
    axes, (height, width) = figure.subplots(), np.multiply(free.shape, PIXEL)
    shades = np.select([covered[..., None], free[..., None]], [(255,) * 3, (255, 170, 170)])
    axes.imshow(shades, origin="lower", extent=(0, width, 0, height))
    for rows in tracks:
        axes.plot(*rows[:, XY].T, linewidth=0.7)
    axes.set_title("The true tracks, and in red what no tool covered")
    figure.savefig(path)


def report(folder, free, began, codes, predicted, controller):
    tracks = [np.loadtxt(folder / name / "truth.csv", delimiter=",") for name in NAMES]
    tracks = [rows[rows[:, T] > began] for rows in tracks]
    covered = under_the_tool(free, tracks)
    draw(free, covered, tracks, folder / "tracks.png")
    inner = ndimage.distance_transform_edt(free) * PIXEL > 0.25
    seconds = max(rows[rows[:, TOOL_ON] > 0, T].max(initial=began) for rows in tracks) - began
    proof = summary_of(folder, "proof", f"--records={folder / 'ros_dra'}")["covered"]
    errors = np.concatenate([np.hypot(*(rows[:, XY] - rows[:, BELIEVED]).T) for rows in tracks])
    charges = [
        ndimage.label(rows[rows[:, T] < began + seconds, CHARGE] > 0.6)[1] for rows in tracks
    ]
    stands = (
        ndimage.distance_transform_edt(free) - 0.5
    ) * PIXEL >= ROBOT_RADIUS  # to a wall's face
    coverable = ndimage.distance_transform_edt(~stands) * PIXEL <= TOOL / 2
    columns = {
        "Controller": controller,
        "Floor (m²)": f"{free.sum() * PIXEL**2:.0f}",
        "Covered, over 0.25 m from a wall": f"{covered[inner].mean():.1%}",
        "Of the whole floor": f"{covered[free].mean():.1%}",
        "Of what the tool can reach": f"{covered[coverable].mean():.1%}",
        "The same, by the proof": f"{proof['fraction']:.1%}",
        "Seconds": f"{seconds:.0f}",
        "Over `simulate`'s": f"{seconds / predicted:.2f}",
        "Charges during the job": ", ".join(map(str, charges)),
        "Ended docked": sum(
            bool(r[-1, DOCKED]) and c == 0 for r, c in zip(tracks, codes, strict=True)
        ),
        "Lowest charge": f"{min(rows[:, CHARGE].min() for rows in tracks):.0%}",
        "Robots that touched": sum(bool(rows[-1, TOUCHES]) for rows in tracks),
        "AMCL's error, 95% (m)": f"{np.quantile(errors, 0.95):.2f}",
    }
    print_head(*columns)
    print_row([str(value) for value in columns.values()])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--controller", choices=("rpp", "mppi"), default="mppi")
    add("--speed", type=float, default=0.4)
    add("--pose-error", type=float, default=0.1, metavar="M")
    add("--out", metavar="DIR", help="the run's folder (default: one in runs/)")
    args = parser.parse_args()
    folder = prepare_folder(args.out, "nav2-team").absolute()
    free = write_site(folder, args)
    predicted = summary_of(folder, "simulate")["finished_at"]
    began, codes = run_team(folder, args.controller, 3 * predicted)
    report(folder, free, began, codes, predicted, args.controller)
    print(f"results: {folder}", file=sys.stderr)


if __name__ == "__main__":
    main()
