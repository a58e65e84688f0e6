import pytest

from mb_lazy.methods.growth import loop
from mb_lazy.methods.routes import by_growth
from mb_lazy.statements.large_rules import stated


@pytest.fixture(autouse=True)
def small_rules_count_as_large(monkeypatch):
    monkeypatch.setattr(stated, "_FEW_SLOPES", 0)
    monkeypatch.setattr(stated, "_FEW_TO_BUILD", 0)
    monkeypatch.setattr(by_growth, "_SOON_SOLVED", 0)
    monkeypatch.setattr(loop, "_WORTH_A_ROUND", 1.0)
