from mb_lazy.methods.progress import Progress
from mb_lazy.solvers.log import Log


def test_a_tiny_bound_is_logged_as_it_is():
    lines, progress = [], Progress()
    progress.record(1e-10, 0.0)
    progress.write_round(Log(False, "", lines.append))
    assert lines[-1].split()[2] == "1e-10"
