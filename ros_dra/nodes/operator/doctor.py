"""The checks of ``ros-dra doctor``: what keeps a robot from working, seen from its machine."""

from collections.abc import Iterator, Mapping
from contextlib import closing

from ros_dra.bringup.robot_options import BaseOptions, TeamCredentials, journal_path
from ros_dra.dds.domains import OtherDomains, local_domains
from ros_dra.errors import InputError
from ros_dra.nodes.executor import steady_clock
from ros_dra.nodes.operator.base_checks import BaseChecks
from ros_dra.nodes.operator.finding import FAULT, NOTE, OK, Finding
from ros_dra.nodes.operator.middleware_checks import middleware_findings
from ros_dra.nodes.operator.revision_report import Standing
from ros_dra.nodes.operator.survey import file_changes, survey
from ros_dra.nodes.operator.team_listener import TeamListener, team_listener
from ros_dra.nodes.server_client import server_client
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.storage.journal_file import FileJournal, JournalInUse
from ros_dra.team.member_status import Status
from ros_dra.updates.robot_site import journal_name


def _other_scenario(name: str, standing: Standing) -> Finding:
    remedy = "use the same files, or 'ros-dra update'"
    return Finding(FAULT, name, f"{standing.problem.removeprefix('it ')} ({remedy})")


class Doctor:
    """With no name, only the network and the team are looked at. Raises InputError."""

    def __init__(
        self, prepared: PreparedScenario, name: str | None, options: Mapping[str, str]
    ) -> None:
        self._prepared = prepared
        self._robot = None if name is None else prepared.index_of(name)
        self._namespace = "" if self._robot is None else prepared.scenario.namespaces[self._robot]
        self._name = "" if self._robot is None else prepared.team.names[self._robot]
        self._options = options
        self._base = BaseOptions.read(options)
        self._credentials = TeamCredentials.read(options)
        self._dds = self._credentials.dds(prepared.team.name)

    def findings(self, timeout: float) -> Iterator[Finding]:
        """Listen for some seconds, and judge."""
        dds = self._dds
        elsewhere = OtherDomains(dds.domain, dds.multicast)
        with (
            team_listener(
                self._prepared, self._credentials.key, dds, self._namespace, self._base
            ) as heard,
            server_client(heard.node, dds.set_aside, self._base.rclpy_arguments([])) as client,
        ):
            base = BaseChecks(client or heard.node, self._base, self._prepared.scenario.chargers)
            heard.node.create_timer(0.25, base.refresh, clock=steady_clock())
            found = survey(heard, timeout, in_full=True)
            senders = elsewhere.close()
            yield from (Finding(NOTE, "key", warning) for warning in self._credentials.warnings)
            yield from self._network()
            if unsent := file_changes(heard, self._prepared):
                yield Finding(NOTE, "scenario", unsent)
            if self._robot is not None and (name := self._name) in heard.team.names:
                self._robot = heard.team.names.index(name)
            self._prepared = heard.prepared
            seen = [*self._team(heard, found)]
            if self._robot is not None:
                yield self._journal(self._robot)
                seen += self._own(heard, self._robot, base)
        yield from seen
        if any(finding.level == FAULT for finding in seen):
            yield from self._domains(senders)

    def _network(self) -> Iterator[Finding]:
        dds, network = self._dds, self._dds.network
        if network.own:
            yield Finding(OK, "network", f"{', '.join(sorted(network.own))}, domain {dds.domain}")
        else:
            yield Finding(NOTE, "network", "no interface but loopback is up")
        yield from middleware_findings(dds)
        if not (dds.multicast or network.hosts or dds.server):
            yield Finding(NOTE, "network", "discovery is kept to this machine (give --peers)")
        for host in network.unresolved:
            yield Finding(FAULT, "peers", f"{host} has no address (check the name, or give one)")

    def _journal(self, robot: int) -> Finding:
        namespace, _, team = self._namespace.partition("/")
        path = journal_path(self._options, journal_name(namespace, team))
        try:
            with closing(FileJournal(path, self._prepared.team, robot)) as journal:
                journal.check()
        except JournalInUse:
            return Finding(OK, "journal", f"{path} is in use by a running robot")
        except InputError as error:
            return Finding(FAULT, "journal", str(error))
        return Finding(OK, "journal", f"{path} can be written")

    def _team(self, heard: TeamListener, found: dict[str, Standing]) -> Iterator[Finding]:
        team = self._prepared.team
        for name in sorted(found.keys() - team.names):
            yield _other_scenario(name, found[name])
        for robot, name in enumerate(team.names):
            record = heard.records.get(robot)
            if name in heard.revisions.offers.keys() & found.keys() and found[name].problem:
                yield _other_scenario(name, found[name])
            elif robot in heard.mismatched:
                yield Finding(FAULT, name, f"has {heard.mismatched[robot]} (use the same files)")
            elif robot in heard.heartbeats:
                yield Finding(OK, name, "is heard")
            elif robot == self._robot:
                yield Finding(FAULT, name, "is not heard (is it running, in this domain?)")
            elif record.status == Status.RETIRED if record else robot not in team.regulars:
                yield Finding(OK, name, "is not in the team now")
            else:
                remedy = (
                    "check --peers"
                    if self._credentials.peers
                    else "multicast may be lost: give --peers"
                )
                yield Finding(
                    FAULT, name, f"is not heard (is it on, and in range? If so, {remedy})"
                )

    def _own(self, heard: TeamListener, robot: int, base: BaseChecks) -> Iterator[Finding]:
        """A running robot knows its own options best. For one that is not, look as it would."""
        report, follower = heard.reports.get(robot), heard.follower_reports.get(robot)
        if report:
            problems = dict.fromkeys(report.problems + (follower.problems if follower else []))
            faults = [problem for problem in problems if problem not in self._credentials.warnings]
            yield from (Finding(FAULT, "diagnostics", fault) for fault in faults)
            if not faults:
                yield Finding(OK, "diagnostics", "the robot reports nothing wrong")
        if self._prepared.team.floor:
            yield from () if report and follower else base.connections()
            yield from base.stock_nav2()
            yield from base.speed(self._prepared.scenario.robots[robot].speed)

    def _domains(self, senders: Mapping[str, set[int]]) -> Iterator[Finding]:
        """Only asked when something is missing: other domains are often in use for good reason."""
        own, network = self._dds.domain, self._dds.network
        places = dict(senders)
        for address in (*network.own, "127.0.0.1"):
            places.pop(address, None)
        if domains := local_domains() - {own}:
            places["a process on this machine"] = domains
        for place, domains in sorted(places.items())[:10]:
            listed = " and ".join(map(str, sorted(domains)))
            text = f"{place} is in domain {listed}, not {own} (set one ROS_DOMAIN_ID everywhere)"
            yield Finding(
                FAULT if place in network.addresses_of(network.hosts) else NOTE, "domain", text
            )
