"""Machines on one switch, made of network namespaces. None has a route to anywhere else."""

import os
import shutil
import subprocess
import time
from contextlib import ExitStack, contextmanager

import pytest

TIMEOUT = 90  # seconds; only a test that fails waits this long


class Machine:
    """Its namespaces last as long as a pipe from this process, so none is ever left behind."""

    def __init__(self, stack):
        self._stack = stack
        script = "ip link set lo up && mount -t tmpfs shm /dev/shm && echo ready && exec cat"
        holder = subprocess.Popen(
            ["unshare", "--net", "--mount", "sh", "-c", script],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        stack.enter_context(holder)
        if (answer := holder.stdout.readline().strip()) != "ready":
            pytest.skip(f"network namespaces cannot be made here: {answer}")
        self.pid = holder.pid
        self.enter = ["nsenter", f"--target={self.pid}", "--net", "--mount", f"--wd={os.getcwd()}"]

    def shell(self, script):
        subprocess.run([*self.enter, "sh", "-ec", script], check=True, capture_output=True)

    def run(self, *command, **variables):
        """Run a command to its end."""
        return subprocess.run(
            [*self.enter, *map(str, command)],
            env=_environment(variables),
            capture_output=True,
            text=True,
            timeout=TIMEOUT,
        )

    def start(self, log, *command, **variables):
        """Start a process, which is ended when the network is."""
        with open(log, "a") as file:
            process = subprocess.Popen(
                [*self.enter, *map(str, command)],
                env=_environment(variables),
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
            )
        self._stack.callback(_end, process)
        return process

    def plug_in(self):
        self.shell(f"ip address add {self.address}/24 dev wifi; ip link set wifi up")

    def add_ethernet(self):
        """A second interface, which Cyclone would choose. Every machine's has the same address."""
        self.shell(
            "ip link add eth0 type veth peer name socket; ip link set socket up;"
            "ip address add 192.0.2.3/24 dev eth0; ip link set eth0 up"
        )

    def cut_off(self):
        """Drop all that arrives and all that leaves, until the next ``lose``."""
        self.shell(
            """nft -f - <<END
            add rule inet air arriving iifname wifi drop
            add chain inet air leaving { type filter hook postrouting priority 0; }
            add rule inet air leaving oifname wifi drop\nEND"""
        )

    def lose(self, percent):
        """Drop all multicast that arrives, and this part of the rest."""
        chance = "" if percent == 100 else f"numgen random mod 100 < {percent}"
        self.shell(
            f"""nft -f - <<END
            flush ruleset
            table inet air {{
                chain arriving {{
                    type filter hook prerouting priority -500;
                    iifname wifi ip daddr 224.0.0.0/4 drop
                    iifname wifi {chance} drop
                }}
            }}\nEND"""
        )


@contextmanager
def machines(count):
    """Machines at 198.51.100.1 and up, each with an interface that is not plugged in yet."""
    if missing := [tool for tool in ("unshare", "nsenter", "ip", "nft") if not shutil.which(tool)]:
        pytest.skip(f"network namespaces need {' and '.join(missing)}")
    with ExitStack() as stack:
        switch, *hosts = (Machine(stack) for _ in range(count + 1))
        try:
            switch.shell("ip link add switch up type bridge")
            for k, host in enumerate(hosts, start=1):
                host.address = f"198.51.100.{k}"
                switch.shell(
                    f"ip link add port{k} index {100 + k} type veth peer name wifi index 99 "
                    f"netns {host.pid};"
                    f"ip link set port{k} master switch up"
                )
                host.lose(0)
        except subprocess.CalledProcessError as error:
            pytest.skip(f"this kernel lacks a bridge, veth or nftables: {error.stderr.decode()}")
        yield hosts


def until(condition, timeout=TIMEOUT):
    """Wait until the condition holds, and return its value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.1)
    return value


def _environment(variables):
    """DDS as it comes, whatever the user has set."""
    ours = ("ROS_AUTOMATIC", "ROS_DOMAIN", "ROS_LOCAL", "ROS_STATIC", "ROS_DISC", "FAST", "CYCLONE")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return kept | {"OMP_NUM_THREADS": "1"} | variables


def _end(process):
    process.terminate()
    try:
        process.wait(TIMEOUT)
    finally:
        process.kill()
