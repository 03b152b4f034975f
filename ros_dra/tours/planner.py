"""A long tour takes seconds to plan. A real robot does that beside its steps, and a simulated one
within a step, so that a seed gives the same run on any machine."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


class Pending(Protocol[T_co]):
    """The part of ``multiprocessing.pool.AsyncResult`` that is needed."""

    def ready(self) -> bool:
        """Whether ``get`` would return at once."""

    def get(self) -> T_co:
        """The result."""


class Planner(Protocol):
    """Runs a task, which must read nothing that a step changes."""

    def __call__(self, task: Callable[[], T], /) -> Pending[T]: ...


@dataclass(frozen=True)
class _Done(Generic[T]):
    result: T

    def ready(self) -> bool:
        return True

    def get(self) -> T:
        return self.result


def at_once(task: Callable[[], T]) -> Pending[T]:
    """The planner of a simulated robot."""
    return _Done(task())
