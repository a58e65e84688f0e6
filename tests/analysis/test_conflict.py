import copy

import pytest

import mb_lazy as mb

from ..enumeration import solve_by_enumeration
from ..models import attached, knapsack, random_case


def test_conflicts_are_infeasible_and_minimal(solver, env):
    def status(case, names):
        part = copy.copy(case)
        part.rows = [row for i, row in enumerate(case.rows) if f"r{i}" in names]
        return solve_by_enumeration(part, env)[0]

    cases = [case for case in map(random_case, range(150)) if not case.extras and len(case.rows) > 2]
    infeasible = [case for case in cases if (solve_by_enumeration(case, env) or [""])[0] == "infeasible"]
    assert len(infeasible) > 5
    for case in infeasible:
        conflict = attached(case, solver, env)[0].conflict()
        assert (conflict.is_minimal, status(case, conflict.rows)) == (True, "infeasible")
        assert all(status(case, set(conflict.rows) - {name}) != "infeasible" for name in conflict.rows)
    with pytest.raises(mb.InputError, match="no conflict"):
        attached(knapsack(), solver, env)[0].conflict()
