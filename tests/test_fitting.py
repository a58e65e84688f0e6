"""Fitted bands must cover what they promise."""

import itertools
import json
import re

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import mb_lazy as mb
from mb_lazy.cli.main import main
from mb_lazy.uncertainty.fit_distribution import within_limits
from mb_lazy.uncertainty.spreadsheet import read_csv

from .conftest import CASES
from .models import build, knapsack

WEIGHTS = np.array([12, 9, 7, 6, 4])


def covered(bands, deviations):
    """The share of observations that are inside, by counting."""
    low, high = np.array(bands.deviations).T
    counts = (np.searchsorted(high, deviations)[:, :, None] == np.arange(len(high))).sum(axis=1)
    within = (deviations.min(axis=1) >= low[0]) & (deviations.max(axis=1) <= high[-1])
    return np.mean(within & (counts >= bands.lower).all(axis=1) & (counts <= bands.upper).all(axis=1))


@pytest.mark.parametrize("coverage", [0.5, 0.95])
@pytest.mark.parametrize("n", [1, 17, 200])
@pytest.mark.parametrize(
    "distribution",
    [
        scipy.stats.norm(0, 0.1),
        mb.lognormal_db(5.5),
        scipy.stats.uniform(0.1, 1),
        scipy.stats.t(2),
        scipy.stats.poisson(3, loc=-3),
    ],
)
def test_coverage_of_a_distribution(distribution, n, coverage):
    bands = mb.Bands.from_distribution(distribution, n, coverage=coverage)
    share = covered(bands, distribution.rvs((10_000, n), random_state=0))
    assert share >= coverage - 3 * np.sqrt(coverage * (1 - coverage) / 10_000)
    assert n < 200 or share <= coverage + 0.05


def test_the_multinomial_probability_matches_enumeration():
    mass, lower, upper = np.array([0.2, 0.45, 0.3]), np.array([0, 2, 1]), np.array([2, 4, 3])
    boxes = [c for c in itertools.product(*map(range, lower, upper + 1)) if sum(c) == 6]
    expected = sum(scipy.stats.multinomial.pmf([*counts, 0], 6, [*mass, 0.05]) for counts in boxes)
    assert within_limits(6, mass, lower, upper) == pytest.approx(expected)


def test_both_kinds_of_scipy_distribution_and_decibels():
    old, new = (
        mb.Bands.from_distribution(d, 9) for d in (scipy.stats.norm(0, 2), scipy.stats.Normal(mu=0, sigma=2))
    )
    assert (np.array(old.deviations), old.upper) == (pytest.approx(np.array(new.deviations)), new.upper)
    assert np.std(10 * np.log10(1 + mb.lognormal_db(5.5).rvs(100_000, random_state=0))) == pytest.approx(
        5.5, rel=0.01
    )
    assert mb.lognormal_db(5.5, centre="mean").mean() == pytest.approx(0, abs=1e-12)
    with pytest.raises(mb.InputError, match="valid parameters"):
        mb.Bands.from_distribution(scipy.stats.norm(0, -1), 3)


@pytest.mark.parametrize(("observations", "coverage"), [(29, 0.95), (60, 0.8), (400, 0.9)])
@pytest.mark.parametrize("correlation", [0, 0.8])
def test_coverage_of_samples(observations, coverage, correlation):
    rng, shares = np.random.default_rng(0), []

    def draw(count):
        normal = correlation * rng.normal(size=(count, 1)) + (1 - correlation) * rng.normal(size=(count, 8))
        return np.exp(0.5 * normal) * np.geomspace(1, 1000, 8)

    for seed in range(300):
        bands = mb.Bands.from_samples(draw(observations), coverage=coverage, seed=seed)
        shares.append(covered(bands, (draw(200) - bands.nominal) / bands.scale))
    assert coverage - 3 * scipy.stats.sem(shares) <= np.mean(shares) <= coverage + 0.06


def test_correlation_widens_the_counts_and_spreads_become_scales():
    rng = np.random.default_rng(0)
    apart = mb.Bands.from_samples(rng.normal(size=(2000, 30)) * np.arange(1, 31))
    together = mb.Bands.from_samples(rng.normal(size=(2000, 1)) + 0.1 * rng.normal(size=(2000, 30)))
    assert max(apart.upper) < 22 < max(together.upper)
    assert apart.scale == pytest.approx(np.arange(1, 31), rel=0.1)


def test_bad_samples():
    with pytest.raises(mb.InputError, match="at least 109 observations, and there are 50"):
        mb.Bands.from_samples(np.eye(50), coverage=0.99)
    with pytest.raises(mb.InputError, match=r"samples\['a'\]\[1\] is nan"):
        mb.Bands.from_samples(pd.DataFrame({"a": [1, None] * 30}))
    with pytest.raises(mb.InputError, match="ever deviates"):
        mb.Bands.from_samples(np.full((50, 2), 0.1))
    with pytest.raises(mb.InputError, match="strictly between"):
        mb.Bands.from_samples(np.eye(50), coverage=95)


@pytest.fixture
def history():
    values = WEIGHTS * np.random.default_rng(0).normal(1, [0.02, 0.1, 0, 0.05, 0.05], (300, 5))
    return pd.DataFrame(
        values, columns=list("abcde"), index=pd.date_range("2025-01-01", periods=300, name="date")
    )


def test_the_fitted_file_gives_the_answer_of_the_python_path(history, tmp_path, capfd, env):
    import gurobipy as gp

    history.to_csv(tmp_path / "h.csv")
    model, spec = str(CASES / "knapsack_lp.lp"), str(tmp_path / "u.toml")
    for options, nominal in (([], None), (["--model", model], dict(zip("abcde", WEIGHTS, strict=True)))):
        assert (
            main(["fit", str(tmp_path / "h.csv"), "-o", spec, "--plot", str(tmp_path / "p.png"), *options])
            == 0
        )
        capfd.readouterr()
        assert main(["solve", model, "-u", spec, "--json"]) == 0
        robust = mb.attach(gp.read(model, env)).protect(
            "cap", mb.Bands.from_samples(history.reset_index(), nominal=nominal)
        )
        assert json.loads(capfd.readouterr().out)["objective"] == pytest.approx(robust.optimize().objective)
        assert robust.simulate(history).protection >= 0.95


def test_fit_from_a_distribution_on_the_command_line(tmp_path):
    assert main(["fit", "--distribution", "norm:0,0.05", "-n", "5", "-o", str(tmp_path / "u.toml")]) == 0
    assert mb.solve_file(CASES / "knapsack_lp.lp", tmp_path / "u.toml").objective < 55
    assert main(["fit", "--distribution", "normal:0,1", "-n", "5"]) == 2


def test_bands_fitted_to_another_row_are_refused(history, env):
    robust, bands = mb.attach(build(knapsack(), "gurobi", env)[0]), mb.Bands.from_samples(history.to_numpy())
    robust.protect("r0", bands)
    with pytest.raises(mb.InputError, match=r"row 'r1' the coefficient of 'x0' is 3.*fitted around 1[12]"):
        robust.protect("r1", bands)
    assert len(robust.protect("r1", bands, scale=bands.scale).check([1] * 5).rows) == 2


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1.5,2000\n-3,4.25\n",
        "a;b\r\n1,5;2000\r\n-3;4,25\r\n",
        "sep=;\na;b\n1,5;2.000\n\u22123;4,25\n",
        "a\tb\n1.5\t2,000\n-3\t4.25",
        'Weights, 2025\n\n"a", "b",\n\n"1,5",2000,\n,,\n-3,"4,25",\n',
        "Date,a,b\n01/02/2025,1.5,2e3\n02/02/2025,-3,4.25\n",
        "a;Datum;b\n1,5;01.02.2025;2000\n-3;02.02.2025;4,25\n",
        ",a,b\n0,1.5,2000\n1,-3,4.25\n",
        "date,a,b\n20250101,1.5,2000\n20250102,-3,4.25\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_csv_as_people_save_it(text, encoding, tmp_path):
    (tmp_path / "h.csv").write_bytes(text.encode(encoding))
    names, values = read_csv(tmp_path / "h.csv")
    assert (names, values.tolist()) == (("a", "b"), [[1.5, 2000], [-3, 4.25]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n3,\n5,6\n", "Line 3 of h.csv has no value for 'b'"),
        ("a,b\n1,\n3,4\n5,6\n", "Line 2 of h.csv has no value for 'b'"),
        ("a,b\n1,2 kg\n3,4 kg\n", "'2 kg'"),
        ("a,b\n5%,2\n6%,4\n", "'5%'"),
        ("1,2\n3,4\n", "header"),
        ("a,b,c\nkg,m,s\n1,2,3\n", "both look like headers"),
        ("a,a\n1,2\n", "two columns 'a'"),
        ("a,b\n1,5,2,5\n", "4 cells"),
        ("a;b\n1.234;5\n", "--decimal"),
        ("a;b\n1,5;2.5\n", "same decimal mark"),
        ("day,a\nMon,1\nTue,2\nTotal,3\n", "summary"),
        ("a,b\n", "no row of numbers"),
    ],
)
def test_csv_that_cannot_be_read_with_certainty(text, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "h.csv").write_text(text)
    with pytest.raises(mb.InputError, match=re.escape(message)):
        read_csv("h.csv")
