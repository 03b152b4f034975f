"""The settings that a real robot's process gives DDS. Nothing here sends a packet."""

import os
from pathlib import Path
from xml.etree import ElementTree

import pytest

from ros_dra.bringup.robot_options import BaseOptions, journal_path
from ros_dra.dds import addresses, cyclone_interfaces
from ros_dra.dds.addresses import Addresses, parse_peers
from ros_dra.dds.wifi_profiles import DdsProfile
from ros_dra.errors import InputError
from ros_dra.nodes.operator.middleware_checks import middleware_findings
from ros_dra.scenario.bundled import bundled

PROFILE = "FASTDDS_DEFAULT_PROFILES_FILE"


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    monkeypatch.setattr(os, "environ", {"ROS_DOMAIN_ID": "93"})
    # A doctor in another test holds every other domain's port for some seconds.
    monkeypatch.setattr("ros_dra.dds.wifi_profiles._is_free", lambda port: True)
    return os.environ


def locators(tag):
    found = ElementTree.parse(os.environ[PROFILE]).findall(f".//{{*}}{tag}//{{*}}udpv4")
    return [(address.text, int(port.text)) for address, port in found]


def test_each_peer_is_tried_at_the_one_port_where_a_robot_listens():
    wifi = DdsProfile(["127.0.0.2", "127.0.0.3"], robot=True)
    remote = [entry for entry in locators("initialPeersList") if entry[0] != "127.0.0.1"]
    assert remote == [("239.255.0.1", 30650), ("127.0.0.2", 30860), ("127.0.0.3", 30860)]
    assert ("0.0.0.0", 30860) in locators("metatrafficUnicastLocatorList")
    cyclone = ElementTree.fromstring(os.environ["CYCLONEDDS_URI"])
    peers = [peer.get("address") for peer in cyclone.findall(".//{*}Peer")]
    assert peers == ["localhost", "127.0.0.2:30860", "127.0.0.3:30860"]
    assert cyclone.find(".//{*}ParticipantIndex").text == "100"
    assert PROFILE not in wifi.original
    wifi.discard()
    assert not Path(os.environ[PROFILE]).exists()


@pytest.mark.parametrize(("robot", "seconds"), [(True, "3600"), (False, "20")])
def test_only_a_robot_is_remembered_for_long(robot, seconds):
    DdsProfile([], robot)
    cyclone = ElementTree.fromstring(os.environ["CYCLONEDDS_URI"])
    assert ElementTree.parse(os.environ[PROFILE]).findtext(".//{*}leaseDuration/{*}sec") == seconds
    assert cyclone.findtext(".//{*}LeaseDuration") == f"{seconds}s"


@pytest.mark.parametrize("name", ["fastdds.xml", "fastdds_swarm.xml", "fastdds_crowd.xml"])
def test_fast_dds_looks_up_no_types(name):
    found = ElementTree.parse(bundled(name)).find(".//{*}rtps/{*}propertiesPolicy//{*}property")
    assert [part.text for part in found] == ["fastdds.type_propagation", "disabled"]


def test_a_user_who_keeps_discovery_local_gets_no_multicast(environment):
    environment["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    assert DdsProfile([]).original == environment
    DdsProfile(["127.0.0.2"])
    assert {address for address, _ in locators("initialPeersList")} == {"127.0.0.1", "127.0.0.2"}
    assert not locators("metatrafficMulticastLocatorList")
    assert "<AllowMulticast>false<" in environment["CYCLONEDDS_URI"]


def test_a_profile_of_the_users_own_gives_way_only_to_peers(environment):
    environment[PROFILE] = "own.xml"
    assert DdsProfile([]).original == environment
    assert DdsProfile(["127.0.0.2"]).notes == [f"--peers takes the place of {PROFILE}."]
    assert environment[PROFILE] != "own.xml"


@pytest.mark.parametrize("peers", [[], ["127.0.0.2"]])
def test_a_discovery_server_is_kept_for_the_base_and_shows_the_graph(environment, peers):
    environment.update(ROS_DISCOVERY_SERVER="127.0.0.1:11811", ROS_SUPER_CLIENT="False")
    profile = DdsProfile(peers)
    assert environment["ROS_SUPER_CLIENT"] == "TRUE"
    assert ("ROS_DISCOVERY_SERVER" in environment) == (not peers)
    assert profile.set_aside == ("127.0.0.1:11811" if peers else None)


@pytest.mark.parametrize("seconds", ["1", "60"])
def test_a_robot_announces_itself_as_often_as_it_is_told(seconds):
    DdsProfile(["127.0.0.2"], robot=True, announce_every=int(seconds))
    fast, cyclone = ElementTree.parse(os.environ[PROFILE]), os.environ["CYCLONEDDS_URI"]
    assert fast.findtext(".//{*}leaseAnnouncement/{*}sec") == seconds
    assert ElementTree.fromstring(cyclone).findtext(".//{*}SPDPInterval") == f"{seconds}s"


@pytest.mark.parametrize(
    ("settings", "for_the_base"),
    [
        ({}, {}),
        ({"ROS_LOCALHOST_ONLY": "1"}, {"lo": "0"}),
        ({"CYCLONEDDS_URI": "<NetworkInterface priority='2' name='usb0'/>"}, {"usb0": "1"}),
        ({"CYCLONEDDS_URI": '<NetworkInterface address="127.0.0.1"/>'}, {"lo": "0"}),
        ({"CYCLONEDDS_URI": "<NetworkInterfaceAddress> eth0 </>"}, {"eth0": "1"}),
        ({"CYCLONEDDS_URI": "missing.xml,file://own.xml"}, {}),
    ],
)
def test_cyclone_prefers_the_interface_to_the_peers_and_keeps_the_bases(
    environment, monkeypatch, tmp_path, settings, for_the_base
):
    links = {"192.0.2.1": "eth0", "198.51.100.1": "wlan0", "203.0.113.1": "usb0"}
    monkeypatch.setattr(cyclone_interfaces, "interfaces", lambda: links)
    monkeypatch.setattr(cyclone_interfaces, "_source_for", lambda _: "198.51.100.1")
    monkeypatch.chdir(tmp_path)
    named = '<NetworkInterface name="{}"/>'.format
    Path("own.xml").write_text(f"<!-- {named('eth0')} --> {named('wlan0')} {named('wlan9')}")
    environment.update(settings)
    DdsProfile(["127.0.0.2"], robot=True)
    found = ElementTree.fromstring(environment["CYCLONEDDS_URI"]).findall(".//{*}NetworkInterface")
    assert {one.get("name"): one.get("priority") for one in found} == {"wlan0": "3", **for_the_base}


@pytest.mark.parametrize(("version", "delay"), [("0.10.5", None), ("11.0.1", "inf")])
def test_only_a_cyclone_that_would_give_up_on_a_peer_is_told_not_to(
    environment, tmp_path, version, delay
):
    (tmp_path / f"libddsc.so.{version}").touch()
    environment["LD_LIBRARY_PATH"] = str(tmp_path)
    DdsProfile(["127.0.0.2"], robot=True)
    profile = ElementTree.fromstring(environment["CYCLONEDDS_URI"])
    assert profile.findtext(".//{*}InitialLocatorPruneDelay") == delay


def test_fast_dds_announces_loopback_first_where_the_base_is_pinned_to_it(environment):
    environment["ROS_LOCALHOST_ONLY"] = "1"
    DdsProfile(["127.0.0.2"], robot=True)
    for kind in ("metatrafficUnicastLocatorList", "defaultUnicastLocatorList"):
        assert locators(kind)[:2] == [("127.0.0.1", 0), ("0.0.0.0", 0)]


@pytest.mark.parametrize(
    ("settings", "peers", "words"),
    [
        ({"ROS_LOCALHOST_ONLY": "1"}, [], "pins the base to 127.0.0.1 (give --peers)"),
        ({"RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp"}, [], "prefer the wrong one (give --peers)"),
        ({"RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp"}, [], "InitialLocatorPruneDelay to inf"),
        ({"RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp"}, ["127.0.0.2"], "given wlan0 for the team"),
        (
            {
                "RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp",
                "CYCLONEDDS_URI": '<NetworkInterface name="eth0"/>',
            },
            ["127.0.0.2"],
            "uses wlan0 and eth0",
        ),
        ({"RMW_IMPLEMENTATION": "rmw_zenoh_cpp", "ZENOH_CONFIG_OVERRIDE": "x"}, [], "rmw_zenohd"),
    ],
)
def test_the_doctor_knows_each_middlewares_trap(
    environment, monkeypatch, tmp_path, settings, peers, words
):
    for module in (addresses, cyclone_interfaces):
        monkeypatch.setattr(module, "interfaces", lambda: {"192.0.2.1": "eth0", "a": "wlan0"})
    monkeypatch.setattr(cyclone_interfaces, "_source_for", lambda _: "a")
    (tmp_path / "libddsc.so.11").touch()
    environment.update(settings, LD_LIBRARY_PATH=str(tmp_path))
    assert any(words in finding.text for finding in middleware_findings(DdsProfile(peers)))


def test_static_peers_are_tried_at_the_usual_ports_too(environment):
    environment["ROS_STATIC_PEERS"] = "127.0.0.2;127.0.0.3"
    DdsProfile([])
    assert {("127.0.0.3", 0), ("127.0.0.3", 30860)} < set(locators("initialPeersList"))


def test_only_an_address_that_dds_was_not_told_of_is_reported():
    network = Addresses(["127.0.0.2"])
    network.latest["127.0.0.2"] = []
    assert network.news() is None
    network.latest["127.0.0.2"] = ["127.0.0.9"]
    assert network.news() == "127.0.0.2 has the new address 127.0.0.9"


def test_peers_are_read_as_people_type_them():
    assert parse_peers(" a.local, 127.0.0.2;b-2 a.local,", "") == ("a.local", "127.0.0.2", "b-2")


@pytest.mark.parametrize("text", ["127.0.0.256", "127.1", "::1", "a:7400", "<a>", "a..b", "ö"])
def test_what_is_no_host_is_refused(text):
    with pytest.raises(InputError, match=r"--peers: .* is no host"):
        parse_peers(text, "--peers")


@pytest.mark.parametrize(
    ("option", "text", "fault"),
    [
        ("drive", "twsit", "Did you mean 'twist'"),
        ("pose", "a b", "is no topic"),
        ("cmd_vel", "/x:=y", "is no topic"),
        ("pose_timeout", "nan", "not a finite number"),
        ("turn_rate", "0", "out of range"),
    ],
)
def test_a_bad_option_is_named(option, text, fault):
    with pytest.raises(InputError, match=f"--{option.replace('_', '-')}: .*{fault}"):
        BaseOptions.read({option: text})


def test_the_journal_is_named_for_the_robot_unless_a_file_is_given(environment, tmp_path):
    environment["ROS_HOME"] = "/home"
    assert journal_path({}, "ash") == Path("/home/ros_dra/ash.journal")
    assert journal_path({"journal": str(tmp_path)}, "ash") == tmp_path / "ash.journal"
    assert journal_path({"journal": "own"}, "ash") == Path("own")
