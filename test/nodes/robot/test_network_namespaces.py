"""Real robots on real DDS, each on a machine of its own. ``pytest -s`` prints the figures.

They use the middleware that ``RMW_IMPLEMENTATION`` names.
"""

import os
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from namespaces import machines, until
from robot_site import SPEEDS, Site
from ros_support import ROS_DRA

from ros_dra.simulation.invariants import BalanceCheck, DutyCheck
from ros_dra.storage.journal import from_bytes

pytestmark = pytest.mark.slow

PARTITION = 60  # seconds; longer than DDS and the agents remember a peer by default


@pytest.mark.long
def test_five_robots_live_through_loss_a_late_network_a_kill_and_a_partition(tmp_path):
    with machines(5) as hosts:
        site = Site(tmp_path, hosts)
        prepared = site.prepared
        began = time.monotonic()
        for name, host in site.hosts.items():
            host.lose(50)
            host.add_ethernet()
            if name != "fir":
                host.plug_in()
            site.start_base(name)
            site.start_robot(name)

        # With no network, fir gets on with its part. When one comes, it joins in.
        until(lambda: site.latest("fir").travelled > 0.2 and site.latest("birch").sent)
        alone = site.latest("fir")
        assert alone.heard == 0
        site.hosts["fir"].plug_in()
        plugged_in = time.monotonic()

        # Meanwhile birch is killed, in the midst of its transfers.
        killed = site.latest("birch")
        site.robots["birch"].kill()
        site.robots["birch"].wait()
        site.start_robot("birch")
        restarted = time.monotonic()
        until(lambda: site.latest("fir").received)
        until(lambda: any(sample.heard for sample in site.samples("birch", restarted + 1)))
        assert site.latest("birch").incarnation == killed.incarnation
        assert site.latest("birch").sent >= killed.sent
        assert site.latest("birch").received >= killed.received
        assert site.latest("fir").incarnation == alone.incarnation

        # While nobody hears anybody, two batteries run low, so there is something to transfer.
        for host in hosts:
            host.lose(100)
        cut = time.monotonic()
        (tmp_path / "elm.charge").write_text("0.25")
        (tmp_path / "cedar.charge").write_text("25")

        def metres_apart():
            since = (site.samples(name, cut + 3) for name in SPEEDS)
            return sum(each[-1].travelled - each[0].travelled for each in since if each)

        until(lambda: metres_apart() > 20 and time.monotonic() > cut + PARTITION, 120)
        before = {name: site.latest(name) for name in SPEEDS}
        healed = time.monotonic()
        with ThreadPoolExecutor(len(hosts)) as pool:
            list(pool.map(lambda host: host.lose(50), hosts))
        apart = [[s for s in site.samples(name, cut + 3) if s.time < healed] for name in SPEEDS]
        assert all(samples[0].heard == samples[-1].heard for samples in apart)
        assert sum(samples[-1].travelled - samples[0].travelled for samples in apart) > 20

        def at_the_optimum():
            gradients = [site.latest(name).gradient for name in SPEEDS]
            return np.allclose(gradients, np.mean(gradients), rtol=0.002)

        until(at_the_optimum)
        settled = time.monotonic()
        states = list(site.stop_and_read_journals())

    def first(name, since, condition):
        return next((s.time - since for s in site.samples(name, since) if condition(s)), np.inf)

    resumed = min(first(n, healed, lambda s, n=n: s.received > before[n].received) for n in SPEEDS)
    hearing = max(first(n, healed, lambda s, n=n: s.heard > before[n].heard) for n in SPEEDS)
    balance, duty = BalanceCheck(prepared.team), DutyCheck(len(prepared.team.floor), len(SPEEDS))
    balance.check(states, [True] * len(states))
    duty.check(states)
    shares = np.array([state.ledger.held for state in states]) * prepared.team.quantum
    for_its_speed = dict(zip(SPEEDS, shares / [*SPEEDS.values()], strict=True))
    print(
        f"\nfir heard a peer {first('fir', plugged_in, lambda s: s.heard):.1f} s after its network"
        f" came, and birch {first('birch', restarted + 1, lambda s: s.heard) + 1:.1f} s after its"
        f" restart.\nAfter the partition: a transfer arrived in {resumed:.2f} s, all heard a peer"
        f" in {hearing:.2f} s, shares settled in {settled - healed:.0f} s.\n"
        f"The total is off by {balance.worst} quanta; {settled - began:.0f} s in all."
    )
    assert balance.settled
    assert balance.held + balance.in_transit == sum(prepared.team.initial_shares)
    assert duty.worst == 0
    low = max(for_its_speed.pop("cedar"), for_its_speed.pop("elm"))
    assert low < 0.7 * min(for_its_speed.values()), "a low battery halves a robot's rate"
    assert resumed < 2
    assert not any("Traceback" in site.log(name) for name in SPEEDS)


@pytest.mark.long
@pytest.mark.parametrize(
    "base",
    [
        {"ROS_LOCALHOST_ONLY": "1"},
        {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"},
        {"BASE_NAMESPACE": "{}"},
    ],
)
def test_robots_with_two_interfaces_hear_their_team_and_their_own_bases(tmp_path, base):
    with machines(2) as hosts:
        site = Site(tmp_path, hosts)
        for name, host in site.hosts.items():
            host.add_ethernet()
            host.plug_in()
            host.lose(30)
            variables = {key: value.format(name) for key, value in base.items()}
            site.start_base(name, **variables)
            site.start_robot(name, **variables)
        until(lambda: all((tmp_path / f"{name}.moved").exists() for name in site.hosts))
        until(lambda: all(site.latest(name).heard for name in site.hosts))
        assert site.total_is_exact()


@pytest.mark.long
@pytest.mark.skipif(
    "cyclone" in os.environ.get("RMW_IMPLEMENTATION", ""), reason="it is Fast DDS's"
)
def test_robots_with_a_discovery_server_each_find_their_bases_and_trade_by_peers(tmp_path):
    with machines(2) as hosts:
        site = Site(tmp_path, hosts)
        for name, host in site.hosts.items():
            host.plug_in()
            client = site.start_server(host, "127.0.0.1")
            site.start_base(name, **client)
            site.start_robot(name, **client)
        until(lambda: all((tmp_path / f"{name}.moved").exists() for name in site.hosts))
        until(lambda: from_bytes((tmp_path / "ros_dra/birch.journal").read_bytes()).links)
        words = "doctor", site.scenario, "--name=birch", "--pose=odom", "--drive=cmd_vel"
        answer = hosts[1].run(*ROS_DRA, *words, *site.credentials, ROS_HOME=str(tmp_path), **client)
        assert site.total_is_exact()
    assert "discovery server: only the base is found through 127.0.0.1:11811" in answer.stdout
    assert "ok     pose: comes on /odom" in answer.stdout
    assert answer.returncode == 0


def test_the_doctor_finds_a_wrong_domain_and_a_name_that_has_no_address(tmp_path):
    with machines(2) as hosts:
        site = Site(tmp_path, hosts)
        for host in hosts:
            host.plug_in()
        peers = f"{site.credentials[1]},nowhere.invalid"
        site.start_robot("ash", "--drive=route", peers)
        site.start_robot("birch", "--drive=route", ROS_DOMAIN_ID="7")
        until(lambda: "nowhere.invalid has no address" in site.log("ash"))
        until(lambda: "in domain 7" in site.log("birch"))
        answer = hosts[0].run(
            *ROS_DRA, "doctor", site.scenario, *site.credentials, peers, ROS_HOME=str(tmp_path)
        )
    assert answer.returncode == 1
    assert "ok     ash: is heard" in answer.stdout
    assert "FAULT  birch: is not heard" in answer.stdout
    assert "FAULT  peers: nowhere.invalid has no address" in answer.stdout
    assert "FAULT  domain: 198.51.100.2 is in domain 7, not 0" in answer.stdout


def test_a_robot_lives_through_a_name_that_resolves_late_and_a_full_disk(tmp_path):
    with machines(2) as (here, there):
        site = Site(tmp_path, (here, there))
        names, disk = tmp_path / "hosts", tmp_path / "disk"
        names.write_text("127.0.0.1 localhost\n")
        disk.mkdir()
        here.shell(f"mount --bind {names} /etc/hosts; mount -t tmpfs -o size=64k disk {disk}")
        here.plug_in()
        there.plug_in()
        site.start_base("ash")
        site.start_robot("ash", "--drive=route", "--peers=birch.test", f"--journal={disk}")
        site.start_robot("birch", "--drive=route", "--peers=127.0.0.1")
        demand = site.prepared.team.demand

        def tell(name, speed):
            answer = here.run(
                *ROS_DRA, "tell", site.scenario, name, "speed", speed, *site.credentials
            )
            assert answer.returncode == 0, answer.stderr

        def in_balance(birch_speed):
            """With no pose, birch plans no tour, and so counts on its full speed."""
            ash = site.latest("ash")
            return ash.gradient == pytest.approx((demand - ash.share) / birch_speed / 0.5, 0.002)

        tell("ash", 0.8)  # and it must outlast the new start of DDS
        assert site.latest("ash").heard == 0
        names.write_text(f"127.0.0.1 localhost\n{there.address} birch.test\n")
        until(lambda: in_balance(0.4))
        assert site.latest("ash").share > 0.55 * demand

        here.run("cp", "/dev/zero", disk / "ballast")
        tell("birch", 1.6)
        until(lambda: "the journal cannot be written (No space" in site.log("ash"))
        answer = here.run(*ROS_DRA, "tell", site.scenario, "ash", "pause", *site.credentials)
        assert (answer.returncode, answer.stdout) == (0, "ash is paused.\n"), answer.stderr
        here.shell(f"rm {disk}/ballast")
        until(lambda: in_balance(1.6))
        assert len({sample.incarnation for sample in site.samples("ash")}) == 1
