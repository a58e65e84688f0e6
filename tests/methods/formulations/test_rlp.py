import mb_lazy as mb
from mb_lazy.builders import power_assignment


def test_the_rlp_of_d1_has_the_size_in_the_papers_table(solver, env, tmp_path):
    import gurobipy as gp

    built = power_assignment(95, 153, 11, solver=solver, env=env)
    bands = mb.Bands([-0.15, -0.1, -0.05, 0.05, 0.1, 0.15], lower=[0, 1, 1, 1, 1, 0], upper=[3] * 6)
    mb.attach(built.model).protect(built.rows, bands).write_compact(tmp_path / "d1.mps")
    with gp.read(str(tmp_path / "d1.mps"), env) as rlp:
        assert (rlp.NumVars - 95, rlp.NumConstrs - 153) == (3519, 10098)
