"""All that one robot knows of its team, and its own clock, which is its count of steps."""

from ros_dra.team.membership import Membership
from ros_dra.team.notices import Notices, Pauses
from ros_dra.team.order_book import OrderBook
from ros_dra.team.peers import Peers
from ros_dra.team.roster import Roster
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.summary import Contact


class TeamView:
    """The robot keeps it up to date. Its work, its shift and its outbox read it."""

    def __init__(
        self,
        team: TeamConfig,
        membership: Membership,
        peers: Peers,
        pauses: Pauses,
        orders: OrderBook,
    ) -> None:
        self.team = team
        self.robot = membership.robot
        self.membership = membership
        self.peers = peers
        self.roster = Roster(self.robot, team.period)
        self.notices = Notices(self.robot, pauses)
        self.orders = orders
        self.steps = 0
        self.contacts: dict[int, Contact] = {}
        """The peers in range at this step."""
        self.journal_error: OSError | None = None
        """While it is set, no shares or cells change hands. All else goes on."""

    @property
    def now(self) -> float:
        """The seconds since the robot started."""
        return self.steps * self.team.period
