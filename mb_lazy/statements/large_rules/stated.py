"""A problem as it was stated, which is built with all its slopes only when that is asked for."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...core.arrays import Bools, Ints
from ...core.errors import UnsupportedError
from ..extension.ingredients import Ingredients
from ..extension.legend import not_allowed
from ..extension.slopes import TooManySlopes, determined, require_room, terms_of
from ..named_data.adapting import Rules, refuse_products
from ..problem import Problem
from .condensed import condensed
from .nearness import Nearness

_FEW_SLOPES = 500  # to choose; so many are solved for at once
_SECONDS_PER_TERM = 1e-5  # until a solver first looks at its clock; far less than any solve takes
_FEW_TO_BUILD = 100_000  # coefficients of slopes, which are built in a moment


class Stated:
    def __init__(self, source: Ingredients | Problem, settle: bool = True) -> None:
        """Without named data, `source` is the problem itself. For `settle` see `Extension`."""
        self._source, self._settle = source, settle
        self.own = source.own

    @property
    def ingredients(self) -> Ingredients:
        assert isinstance(self._source, Ingredients)
        return self._source

    @property
    def has_rules(self) -> bool:
        return isinstance(self._source, Ingredients) and len(self._source.sight.adapting) > 0

    @cached_property
    def _whole(self) -> Problem:
        return (
            Problem.of(self._source, self._settle) if isinstance(self._source, Ingredients) else self._source
        )

    def problem(self) -> Problem:
        return solvable(self._whole)

    @cached_property
    def followers(self) -> list[tuple[int, int]]:
        """Each variable that an equality determines, after that row, in an order in which they can be worked out."""
        return determined(self.ingredients, self.ingredients.sight.seeing)

    @cached_property
    def is_chosen(self) -> Bools:
        """By variable, whether its slopes are for a solver to choose, rather than what others leave to it."""
        ingredients, sight = self.ingredients, self.ingredients.sight
        following = [j for _, j in (*self.followers, *determined(ingredients, sight.unlimited))]
        return ingredients.flags(sight.seeing) & ~ingredients.flags(following) & ~ingredients.is_fixed

    @cached_property
    def slopes(self) -> int:
        """To choose, at most."""
        return (
            int(self.ingredients.sight.counts(self.own.width)[self.is_chosen].sum()) if self.has_rules else 0
        )

    @cached_property
    def terms(self) -> int:
        """The coefficients of all slopes, at most."""
        return int(terms_of(self.ingredients, self.ingredients.sight).sum()) if self.has_rules else 0

    def is_hopeless_in(self, seconds: float) -> bool:
        """Whether all slopes would take longer just to build and to hand to a solver."""
        if not (self.is_large and self.slopes):
            return False
        terms = terms_of(self.ingredients, self.ingredients.sight)[self.is_chosen].sum()
        return bool(terms * _SECONDS_PER_TERM > seconds + 1)

    @property
    def can_grow(self) -> bool:
        """Whether it is worth starting from fewer slopes."""
        return self.has_rules and not self.ingredients.sight.exact and self.slopes > _FEW_SLOPES

    @property
    def is_large(self) -> bool:
        return self.terms > _FEW_TO_BUILD

    def under(self, pairs: Ints, settle: bool = True) -> Problem:
        """With just these slopes, given as in `Nearness`. It may have complaints that the whole has not."""
        ingredients = self.ingredients
        sight = ingredients.sight.only(*np.divmod(pairs, len(ingredients.scale)))
        return Problem.of(replace(ingredients, sight=sight), settle)

    def _refuse_products(self) -> None:
        """As building all slopes would."""
        ingredients, (variable, start, _) = self.ingredients, self.ingredients.sight.windows
        rules = Rules(variable, ingredients.sight.entries[start], start, np.ones(len(start)))
        rules, exact = rules.take(~ingredients.is_fixed[variable]), ingredients.flags(ingredients.sight.exact)
        refuse_products(self.own, ingredients.cells, ingredients.protected, rules, exact, ingredients.labels)

    @cached_property
    def sparsest(self) -> tuple[Ints, Problem]:
        """The few slopes that let the equalities follow the data. What they cannot mend, no others can."""
        self._refuse_products()
        ingredients = self.ingredients
        near = Nearness(ingredients, ingredients.is_equality, np.ones(self.own.width, dtype=bool))
        lost, steps = np.arange(len(ingredients.scale)), 2
        while True:
            has_ended = not all(near.step(lost) for _ in range(steps))
            problem = self.under(near.pairs)
            assert problem.named is not None
            before, lost, steps = lost, problem.named.unbalanced, 2 * steps
            if not len(lost) or (has_ended and np.isin(lost, before).all()):
                return near.pairs, problem

    @cached_property
    def _condensed(self) -> Problem | None:
        if not self.is_large or self.slopes:
            return None
        self._refuse_products()
        return condensed(self.ingredients, self.followers)

    def to_solve(self) -> Problem:
        """One with the same optimum as `problem`."""
        return solvable(self._condensed or self._whole)

    def require_room(self) -> None:
        """For the slopes that are chosen. What follows from them is only counted while it is built."""
        require_room(self.ingredients, self.ingredients.sight.without(np.flatnonzero(~self.is_chosen)))

    @cached_property
    def may_fit(self) -> bool:
        try:
            self.require_room()
        except TooManySlopes:
            return False
        return True

    def draft(self) -> Problem:
        """For what can be said without a solve. It may have complaints."""
        if not self.is_large:
            return self._whole
        if self.slopes:
            return self.sparsest[1]
        return self._condensed or self._whole

    def for_rules(self, rules: Mapping[str, Mapping[str, float]]) -> Problem:
        """One in which a plan with these rules can be judged."""
        if not (self.is_large and self.slopes):
            return self.problem()
        sparsest = solvable(self.sparsest[1])
        if not rules:
            return sparsest
        ingredients, column = self.ingredients, self.own.column_index
        number = {label: entry for entry, label in enumerate(ingredients.labels)}
        used = [(name, label) for name, rule in rules.items() for label, slope in rule.items() if slope]
        numbers = [(column.get(name, -1), number.get(label, -1)) for name, label in used]
        variable, entry = np.array(numbers, dtype=np.int64).reshape(-1, 2).T
        if len(unknown := np.flatnonzero((variable < 0) | (entry < 0))):
            raise not_allowed(*used[unknown[0]])
        # Those that are left out here are refused when the plan is read.
        pairs = (variable * len(number) + entry)[ingredients.sight.allows(variable, entry)]
        return self.under(np.union1d(pairs, self.sparsest[0]), settle=False)


def solvable(problem: Problem) -> Problem:
    if problem.named and problem.named.complaints:
        raise UnsupportedError(problem.named.complaints[0])
    return problem
