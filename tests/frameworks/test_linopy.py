"""What only linopy has: coordinates, masks and scaling."""

import numpy as np
import pandas as pd
import pytest

import mb_lazy as mb

linopy, xr = pytest.importorskip("linopy"), pytest.importorskip("xarray")
ALL_UP = mb.Bands.budget(0.25, 9)
HOURS = pd.date_range("2030-01-01 01:00", periods=3, freq="h", name="hour")
PLANTS = pd.Index(["coal", "gas"], name="plant")
LOAD = xr.DataArray([10.0, 20.0, 30.0], [HOURS])
PRICE = xr.DataArray([1.0, 3.0], [PLANTS])


def dispatch(load=LOAD, *, freeze=False, scaling=1.0):
    """Coal is cheaper, gives at most 15, and is masked in the first hour. So is the last hour's load."""
    model = linopy.Model()
    runs = xr.DataArray([[False, True], [True, True], [True, True]], [HOURS, PLANTS])
    most = xr.DataArray([15.0, 99.0], [PLANTS])
    power = model.add_variables(0, most, [HOURS, PLANTS], name="power", mask=runs, scaling=scaling)
    counts = xr.DataArray([True, True, False], [HOURS])
    model.add_constraints(
        power.fillna(0).sum("plant") >= load, name="load", mask=counts, freeze=freeze, scaling=1 / scaling
    )
    model.add_objective((PRICE * power.fillna(0)).sum(), scaling=scaling**2)
    return model


@pytest.mark.parametrize(
    "arguments", [{}, {"freeze": True}, {"scaling": 3.0}, {"scaling": 3.0, "freeze": True}]
)
def test_masks_whatever_the_storage_and_scaling(arguments):
    model = dispatch(**arguments)
    robust = mb.attach(model).protect_against("load", ALL_UP, rhs=model.constraints["load"])
    result = robust.optimize()
    assert result.objective == pytest.approx(model.objective.value) == 3 * 12.5 + 15 + 3 * 10
    assert (model.status, model.termination_condition) == ("ok", "optimal")
    np.testing.assert_allclose(model.solution.power, [[np.nan, 12.5], [15, 10], [0, 0]], atol=1e-9)
    np.testing.assert_allclose(model.dual["load"], [3, 3, np.nan])
    assert len(result.solution) == 5
    assert result.solution["power[2030-01-01 02:00:00,coal]"] == pytest.approx(15)
    assert robust.check().is_robust


@pytest.mark.parametrize(
    "coal",
    [
        lambda power: power.loc[:, "coal"],
        lambda power: power.sel(plant=["coal"]),
        lambda power: power.at[HOURS[1], "coal"],
        lambda _: "power[*,coal]",
        lambda _: "power[2030-01-01 02:00:00, coal]",
    ],
)
def test_selections(coal):
    model = dispatch()
    robust = mb.attach(model).protect(
        model.constraints["load"].isel(hour=1), ALL_UP, variables=coal(model["power"])
    )
    assert robust.optimize().objective == pytest.approx(30 + 15 + 3 * (20 - 0.75 * 15))


def test_data_arrays_go_by_their_coordinates():
    robust = mb.trace(dispatch, load=LOAD)
    spread = xr.DataArray([0.0, 4.0, 1.0], [HOURS[::-1]])
    robust.protect_against("load", mb.Bands.budget(1, 2), scale=spread)
    result = robust.adapt(robust.model["power"], on={"load": mb.past(0, index=0)}).optimize()
    assert result.data == {"load": dict(zip(map(str, HOURS), [10, 20, 30], strict=True))}
    assert result.objective == pytest.approx(3 * 11 + 15 + 3 * 9)
    decided = result.decide(load=(LOAD + spread).isel(hour=[1, 0]))
    assert decided["power[2030-01-01 01:00:00,gas]"] == pytest.approx(11)


def test_a_scale_for_coefficients_goes_by_the_variables_coordinates():
    model = dispatch()
    spread = xr.DataArray([[np.nan, 0], [0.5, 0], [0, 0]], [HOURS, PLANTS]).isel(plant=[1, 0])
    robust = mb.attach(model).protect(
        "load", mb.Bands.budget(1, 1), variables=model["power"], scale=spread, exact="zero"
    )
    assert robust.optimize().objective == pytest.approx(30 + 15 + 3 * (20 - 7.5))


def test_a_dataset_is_traced():
    robust = mb.trace(lambda data: dispatch(data.load_mw), data=xr.Dataset({"load_mw": LOAD}))
    assert robust.protect_against("data", ALL_UP).optimize().objective == pytest.approx(82.5)


def test_data_in_rows_of_several_families_goes_by_their_coordinates():
    model = dispatch()
    model.add_constraints(model["power"].sel(hour=HOURS[2:]).sum("plant") >= 7, name="late load")
    robust = mb.attach(model).protect_against("load", ALL_UP, rhs="*load[*]")
    assert robust.optimize().data == {"load": dict(zip(map(str, HOURS), [10, 20, 7], strict=True))}


def test_new_coordinates_give_new_names():
    model = dispatch()
    robust = mb.attach(model)
    model.assign_coords(plant=["lignite", "oil"])
    assert "power[2030-01-01 01:00:00,oil]" in robust.optimize().solution


def test_binary_semicontinuous_and_scalar_variables(solver):
    model = linopy.Model()
    on, batch = (
        model.add_variables(binary=True, name="on"),
        model.add_variables(9, 20, semi_continuous=True, name="batch"),
    )
    model.add_constraints(4 * on + batch <= 10, name="room")
    model.add_objective(3 * on + batch, sense="max")
    assert mb.attach(model).protect("room", ALL_UP).optimize(solver=solver).solution == {"on": 1, "batch": 0}


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda m, x: m.add_objective((x * x).sum(), overwrite=True), "The objective is quadratic"),
        (lambda m, x: m.add_sos_constraints(x, 1, "k"), "'x' has an SOS constraint"),
        (
            lambda m, x: m.add_indicator_constraints(
                m.add_variables(binary=True), 1, x.sum() <= 1, name="if"
            ),
            "'if' is an indicator",
        ),
        (lambda m, x: x.update(upper=x.upper.where(x.coords["k"] == 0)), r"upper bound of 'x\[1\]' is nan"),
    ],
)
def test_refusals(edit, message):
    model = dispatch()
    edit(model, model.add_variables(0, 1, [pd.RangeIndex(2, name="k")], name="x"))
    with pytest.raises(mb.InputError, match=message):
        mb.attach(model)
