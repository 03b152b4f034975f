"""Links that are cut and come back, on real DDS: ``python benchmarks/wifi.py [--robots 3]``.

Each robot has a base, a follower and a network namespace of its own. nftables cuts the last robot
off, both ways. Meanwhile its charge changes, so there is a transfer to make when it is back. It
needs root, nftables, ROS and the test extra.
"""

import argparse
import sys
import tempfile
import time
from itertools import cycle
from pathlib import Path
from random import Random

from table import print_head, print_row

sys.path.append(str(Path(__file__).absolute().parents[1] / "test"))

from namespaces import machines, until
from robot_site import Site


class Link:
    """The last robot's link to all the others."""

    def __init__(self, site):
        self._site = site
        *_, (self.name, self._host) = site.hosts.items()
        self._charges = cycle((0.25, 1.0))

    def cut(self, seconds):
        self._host.cut_off()
        time.sleep(seconds)
        self._host.lose(0)

    def resumes_after(self, seconds):
        """The seconds from the end of a cut until the robot has made or received a transfer."""
        site = self._site
        self._host.cut_off()
        (site.folder / f"{self.name}.charge").write_text(str(next(self._charges)))
        time.sleep(seconds)
        before, healed = self._traded(site.latest(self.name)), time.monotonic()
        self._host.lose(0)
        at = until(lambda: [s for s in site.samples(self.name, healed) if self._traded(s) > before])
        time.sleep(8)
        return at[0].time - healed

    @staticmethod
    def _traded(sample):
        return sample.sent + sample.received


def megabytes(site):
    """Of the largest robot process."""
    texts = (Path(f"/proc/{robot.pid}/status").read_text() for robot in site.robots.values())
    return max(int(text.split("VmRSS:")[1].split()[0]) for text in texts) * 1024 / 1e6


def start(site, server_host):
    """With a server, no peers are given, and each base has its robot's namespace."""
    client = site.start_server(server_host, server_host.address) if server_host else {}
    for name, host in site.hosts.items():
        host.plug_in()
        site.start_base(name, **(client and client | {"BASE_NAMESPACE": name}))
        site.start_robot(name, *(["--peers="] if client else []), **client)
    until(lambda: all(site.latest(n).travelled > 1 and site.latest(n).heard for n in site.hosts))
    time.sleep(20)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--robots", type=int, default=3)
    parser.add_argument("--crossings", type=int, default=500, help="out of range and back")
    parser.add_argument("--server", action="store_true", help="use a discovery server")
    args, random = parser.parse_args(), Random(1)
    speeds = {f"r{k}": 0.3 + 0.05 * k for k in range(args.robots)}
    with tempfile.TemporaryDirectory() as folder, machines(args.robots + 1) as (spare, *hosts):
        site = Site(Path(folder), hosts, speeds)
        spare.plug_in()
        start(site, spare if args.server else None)
        link = Link(site)
        cuts = [f"{link.resumes_after(seconds):.1f}" for seconds in (5, 15, 60)]
        time.sleep(
            120 if args.crossings else 0
        )  # the borders come to rest, so that planning takes no more memory
        memory = [megabytes(site)]
        for crossing in range(1, args.crossings + 1):
            link.cut(random.uniform(0.2, 1.2) if crossing % 50 else 7)
            time.sleep(random.uniform(0.2, 0.8))
            if crossing in (args.crossings // 2, args.crossings):
                memory.append(megabytes(site))
        resumed = link.resumes_after(2)
        print_head(
            *("Robots", "Found by", "Resumes after cuts of 5, 15 and 60 s", "Crossings"),
            *("Then resumes in", "MB before, half way, after", "Total"),
        )
        print_row(
            [
                *(str(args.robots), "a server" if args.server else "`--peers`", ", ".join(cuts)),
                *(
                    str(args.crossings),
                    f"{resumed:.1f}",
                    ", ".join(f"{m:.1f}" for m in memory),
                ),
                "exact" if site.total_is_exact() else "WRONG",
            ]
        )


if __name__ == "__main__":
    main()
