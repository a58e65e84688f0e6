import math
from types import SimpleNamespace

import pytest

import mb_lazy as mb
from mb_lazy.separation.compiled import cache, switch


@pytest.fixture(autouse=True)
def new_run(monkeypatch, tmp_path):
    """Forgets what a process knows, but not what is on disk."""

    def forget():
        fresh = {"_spent": 0.0, "_untallied": 0.0, "_most_spent": math.inf, "_has_changed": False}
        for name, value in (fresh | {"_pause": (math.inf, 0.0)}).items():
            monkeypatch.setattr(switch, name, value)

    monkeypatch.delenv("MB_LAZY_COMPILE", raising=False)
    monkeypatch.setattr(cache, "folder", lambda: tmp_path)
    monkeypatch.setattr(cache, "holds", lambda name: False)
    forget()
    return forget


def test_large_work_is_compiled_before_its_first_call():
    assert [switch.compiling_pays("f", entries) for entries in (50, 10_000, 100_000)] == [False, False, True]


def test_a_cache_is_loaded_for_far_less_work(monkeypatch):
    monkeypatch.setattr(cache, "holds", lambda name: True)
    assert [switch.compiling_pays("f", entries) for entries in (50, 10_000)] == [False, True]
    switch.count_uncompiled(0.3)
    assert switch.compiling_pays("f", 50)


def test_a_repeated_medium_job_compiles_but_a_small_one_never(new_run):
    paid = []
    for _ in range(3):
        new_run()
        switch.count_uncompiled(2.0)
        paid.append(switch.compiling_pays("f", 50))
    assert paid == [False, False, True]
    new_run()
    switch.count_uncompiled(0.05)
    assert not switch.compiling_pays("f", 50)


def test_plain_python_gets_only_a_share_of_a_time_limit():
    switch.allow_for(0.01)
    assert not switch.compiling_pays("f", 50)
    switch.allow_for(10)
    switch.count_uncompiled(0.5)
    assert not switch.compiling_pays("f", 50)
    switch.count_uncompiled(0.6)
    assert switch.compiling_pays("f", 50)


def test_the_clock_stands_still_during_the_wait(monkeypatch):
    now = [100.0]
    monkeypatch.setattr(switch, "time", SimpleNamespace(perf_counter=lambda: now[0]))
    with switch.waiting():
        now[0] += 10
        assert switch.clock() == 100
    now[0] += 1
    assert (switch.clock(), switch.seconds_waited()) == (101, 10)


def test_the_environment_overrules(monkeypatch):
    monkeypatch.setenv("MB_LAZY_COMPILE", "always")
    assert switch.compiling_pays("f", 1)
    monkeypatch.setenv("MB_LAZY_COMPILE", "never")
    assert not switch.compiling_pays("f", 10**9)
    monkeypatch.setenv("MB_LAZY_COMPILE", "yes")
    with pytest.raises(mb.InputError, match="MB_LAZY_COMPILE='yes' is not one of"):
        switch.compiling_pays("f", 1)
