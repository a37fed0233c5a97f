"""A choice of one option among several, as a flag for each."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from typing import Generic, TypeVar

from ortools.sat.python.cp_model import CpModel, Domain, IntVar, LinearExpr, LiteralT

from cpsched.solvers.fast.cpsat.running import Values

Option = TypeVar("Option", bound=Hashable)
Group = TypeVar("Group", bound=Hashable)
Weighted = list[tuple[IntVar, int]]

_MOST_CLAUSES = 4
"""Two choices with more options than this are made equal by number, and not flag by flag."""


class Choice(Generic[Option]):
    """Exactly one of `flags` is true if `present` is, and none otherwise."""

    def __init__(self, model: CpModel, flags: dict[Option, IntVar], present: IntVar) -> None:
        self.model, self.flags, self.present = model, flags, present

    @classmethod
    def among(cls, model: CpModel, options: Iterable[Option], present: IntVar) -> "Choice[Option]":
        flags = dict.fromkeys(options, present)
        if len(flags) != 1:
            flags = {option: model.new_bool_var("") for option in flags}
            model.add_exactly_one([*flags.values(), ~present])
        return cls(model, flags, present)

    def grouped(self, group_of: Callable[[Option], Group]) -> "Choice[Group]":
        """The same choice, with the options of each group as one."""
        groups = defaultdict(list)
        for option, flag in self.flags.items():
            groups[group_of(option)].append(flag)
        flags = {group: self._any(members) for group, members in groups.items()}
        return Choice(self.model, flags, self.present)

    def weighted(self, figure: Callable[[Option], int]) -> Weighted:
        return [(flag, figure(option)) for option, flag in self.flags.items()]

    def total(self, figure: Callable[[Option], int]) -> LinearExpr:
        """The chosen option's figure, or 0 if there is none."""
        return weighted_sum(self.weighted(figure))

    def figure(self, figure: Callable[[Option], int]) -> LinearExpr | int:
        """The chosen option's figure, or the least of them all if there is none."""
        terms = self.weighted(figure)
        least = min((each for _, each in terms), default=0)
        more = [(flag, each - least) for flag, each in terms if each > least]
        return weighted_sum(more) + least if more else least

    def require(self, options: Iterable[Option], *conditions: LiteralT) -> None:
        """If all the conditions hold, one of these options is chosen."""
        allowed = [self.flags[option] for option in options if option in self.flags]
        self.model.add_bool_or([*allowed, *(~each for each in conditions)])

    def chosen(self, values: Values) -> Option:
        return next(option for option, flag in self.flags.items() if values(flag))

    def _any(self, members: Sequence[IntVar]) -> IntVar:
        if len(members) in (1, len(self.flags)):
            return members[0] if len(members) == 1 else self.present
        flag = self.model.new_bool_var("")
        self.model.add_exactly_one([*members, ~flag])
        return flag


class Numbered(Choice[int]):
    """A choice whose options are numbers, such as plants."""

    @classmethod
    def of(cls, choice: Choice[int]) -> "Numbered":
        return cls(choice.model, choice.flags, choice.present)

    def equal(self, other: "Numbered", condition: LiteralT) -> None:
        """If the condition holds, both choose the same. It must imply that both are present."""
        few, many = sorted((self, other), key=lambda choice: len(choice.flags))
        if len(few.flags) > _MOST_CLAUSES:
            self.model.add(self._number == other._number).only_enforce_if(condition)
        elif len(many.flags) > 1 or few.flags.keys() != many.flags.keys():
            for option, flag in few.flags.items():
                many.require([option], flag, condition)

    @cached_property
    def _number(self) -> IntVar:
        number = self.model.new_int_var_from_domain(Domain.from_values(list(self.flags)), "")
        self.model.add(number == self.figure(lambda option: option))
        return number


def weighted_sum(terms: Weighted) -> LinearExpr:
    return LinearExpr.weighted_sum([each for each, _ in terms], [weight for _, weight in terms])
