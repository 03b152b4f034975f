"""Resilient distributed resource allocation for ROS 2 robot teams.

The names here are the public API. ``docs/python-api.md`` shows them at work.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ros_dra import moved_modules
from ros_dra.allocation.account import Account
from ros_dra.allocation.agent import Agent
from ros_dra.allocation.auto.rule import Auto
from ros_dra.allocation.costs import Cost, Limits, Quadratic, Quartic
from ros_dra.allocation.ledger import Ledger, Link
from ros_dra.allocation.message import Entry, Message
from ros_dra.allocation.paper_rule import Paper
from ros_dra.allocation.rule import Rule, RuleState
from ros_dra.allocation.sampled_cost import Sampled
from ros_dra.allocation.solver import Infeasible, Optimum, optimum
from ros_dra.errors import InputError
from ros_dra.motion.own_drive import Drive
from ros_dra.scenario.table import Table, read_table
from ros_dra.tours.own_order import DuePass, PassOrder

__all__ = [
    "Account",
    "Agent",
    "Allocation",
    "Auto",
    "Cost",
    "Drive",
    "DuePass",
    "Entry",
    "Infeasible",
    "InputError",
    "Ledger",
    "Limits",
    "Link",
    "Message",
    "Optimum",
    "Paper",
    "PassOrder",
    "Quadratic",
    "Quartic",
    "Rule",
    "RuleState",
    "Sampled",
    "Table",
    "allocate",
    "optimum",
    "read_table",
]

moved_modules.install()

if TYPE_CHECKING:
    from ros_dra.static_allocation.run import Allocation, allocate
else:

    def __getattr__(name: str) -> object:
        # The simulation loads networkx and scipy, which a robot's process can do without.
        if name in ("Allocation", "allocate"):
            return getattr(import_module("ros_dra.static_allocation.run"), name)
        raise AttributeError(f"module 'ros_dra' has no attribute '{name}'")
