"""Monte Carlo answers, each with the most probability that it is wrong."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

T_co = TypeVar("T_co", covariant=True)


@dataclass(frozen=True)
class Verdict:
    """A yes or no, which an `if` takes as it is. `error_bound` is 0 where it is certain."""

    value: bool
    error_bound: float

    def __bool__(self) -> bool:
        return self.value


@dataclass(frozen=True)
class Bounded(Generic[T_co]):
    """Any other answer. `error_bound` is for the value as a whole."""

    value: T_co
    error_bound: float

    def __bool__(self) -> bool:
        raise TypeError("a Bounded is neither true nor false: test its value")


class ComparedBySame:
    """`==` is `same` without its bound."""

    def same(self, other: Any) -> Verdict:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        return self.same(other).value if type(other) is type(self) else NotImplemented
