"""The fault simulation's pass criteria: at every step of a trial, and once it is healed.

After 240 steps of faults the network heals, the boxes go, and robots that are dead or have left are
carried away. The radio keeps its range of 2, 4 or 20 m, so often only motion connects the team.
Within 2,000 steps:

- Every team: It agrees on its members, and the total is exact.
- A patrol, or a plain demand: Shares within 0.1% of the mean share from the optimum.
- A patrol: One owner for each cell, and territories within two cells. After that, every cell is
  visited once more. No cell waits longer than six ideal laps and 120 s, counted from the healing.
- Orders: Each job is given again, as by a timer. It ends for every robot, and if it is done, every
  cell of it was visited. No robot takes up a job that it has known to be over. The team then
  patrols, and waits count from then.
- Updates: One seed in five on a floor has two, which move a keep-out and may add a robot. They are
  given to any robot in any order, and power can fail as one is taken up. The last must reach every
  robot.
- A job: It ends. Every cell was visited, except those given up as blocked before the healing.
"""

from collections.abc import Sequence

import numpy as np

from ros_dra.allocation.solver import Infeasible, optimum
from ros_dra.robot.shift import FINISHED, WORKING
from ros_dra.robot.state import State
from ros_dra.simulation.invariants import BalanceCheck, DutyCheck
from ros_dra.team.member_status import Status
from ros_dra.team.team_config import TeamConfig

SHARE_TOLERANCE = 1e-3
"""Of the mean share."""
CELL_TOLERANCE = 2
"""Of those with the highest priority."""


def broken_invariant(
    quanta: Sequence[float],
    states: Sequence[State | None],
    balance: BalanceCheck,
    duty: DutyCheck | None,
) -> str | None:
    """The first invariant that does not hold, in words. ``quanta`` has each robot's quantum."""
    if balance.worst:
        return f"the total is off by {balance.worst} quanta"
    if duty and duty.worst:
        return f"{duty.worst} cells have no robot on duty"
    members = [state for robot in balance.members if (state := states[robot])]
    duties = sum(round(state.duty / quanta[k]) for k in balance.members if (state := states[k]))
    if balance.settled and duties < balance.demand:
        return f"the duties fall {balance.demand - duties} quanta short of the demand"
    if any(
        s.ledger.status != Status.RETIRED and s.limits.clip(s.share) != s.share for s in members
    ):
        return "a share is outside its limits"
    return None


def still_wrong(team: TeamConfig, running: dict[int, State], balance: BalanceCheck) -> str | None:
    """What keeps the running robots from resting at the optimum, or at a job's end, in words."""
    members = {k: state for k, state in running.items() if state.ledger.status != Status.RETIRED}
    if not balance.settled or list(members) != balance.members:
        return "the robots disagree on who is in the team"
    if any(state.ledger.status != Status.MEMBER for state in members.values()):
        return "a robot has not finished leaving"
    if team.once:
        at_work = [k for k, state in members.items() if state.activity != FINISHED]
        return f"robots {at_work} have not finished the job" if at_work else None
    if any(state.activity != WORKING or state.covering for state in members.values()):
        return "a robot is still away, or still covers for another"
    states = list(members.values())
    if sum(state.ledger.held for state in states) != balance.demand:
        return "the local balances do not add up to the demand"
    limits, demand = [state.limits for state in states], balance.demand * team.quantum
    try:
        best = optimum([state.cost for state in states], limits, demand).shares
    except Infeasible as error:
        best = tuple(limit.high if error.shortfall > 0 else limit.low for limit in limits)
    worst = max(abs(state.share - share) for state, share in zip(states, best, strict=True))
    if worst > SHARE_TOLERANCE * team.demand / len(states):
        return f"a share is {worst:.3g} from the optimum"
    if team.floor:
        cells = [state.territory.cells() for state in states if state.territory is not None]
        if not np.array_equal(np.sort(np.concatenate(cells)), np.arange(len(team.floor))):
            return "some cells do not have exactly one owner"
        goals = np.array(best) / team.floor.cell_size**2
        sizes = [team.floor.weights(its).sum() for its in cells]
        heaviest = team.floor.weights(np.arange(len(team.floor))).max()
        if (worst := np.abs(goals - sizes).max() / heaviest) > CELL_TOLERANCE:
            return f"a territory is {worst:.1f} cells from its share"
    return None
