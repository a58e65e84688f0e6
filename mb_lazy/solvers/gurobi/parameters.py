"""Gurobi's parameters: changing them without a word in the log, and carrying them to a copy."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from functools import cache
from typing import Any

import gurobipy as gp
from gurobipy import GRB

from ..log import SILENT, Log

Parameters = dict[str, Any]

# A copy gets these values, whatever the model has.
NO_OUTPUT: Parameters = {"OutputFlag": 0, "LogFile": "", "ResultFile": "", "SolFiles": ""}
# These belong to an environment and not to a model. Some are secret.
_OF_ENVIRONMENT = (
    *("CS", "Cloud", "ComputeServer", "JobID", "LicenseID", "Record", "Server", "TSPort", "TokenServer"),
    *("UserName", "Username", "WLS", "Worker", "MemLimit", "ThreadLimit"),
)
_REDIRECTING = threading.Lock()


def set_silently(model: gp.Model, name: str, value: Any) -> None:
    """While the output is off, only switching it on is announced."""
    if name == "OutputFlag" and value:
        with _REDIRECTING, redirect_stdout(io.StringIO()):
            model.setParam(name, value)
    else:
        model.setParam(name, value)


def value_of(model: gp.Model, name: str) -> Any:
    """None if this version of Gurobi has no such parameter."""
    with suppress(gp.GurobiError, AttributeError):
        if info := model.getParamInfo(name):
            return info[2]
    return None


@contextmanager
def parameters_kept(model: gp.Model, *names: str) -> Iterator[None]:
    """A silent block, in which those parameters may change."""
    before = {name: getattr(model.Params, name) for name in (*names, "OutputFlag")}
    model.setParam("OutputFlag", 0)
    try:
        yield
    finally:
        for name, value in before.items():
            set_silently(model, name, value)


def log_of(model: gp.Model) -> Log:
    parameters = model.Params
    return Log(bool(parameters.LogToConsole), parameters.LogFile) if parameters.OutputFlag else SILENT


@cache
def portable() -> list[str]:
    return [name for name in dir(GRB.Param) if not name.startswith(("_", *_OF_ENVIRONMENT, *NO_OUTPUT))]


def changed_parameters(model: gp.Model) -> Parameters:
    infos = (model.getParamInfo(name) for name in portable())
    return {info[0]: info[2] for info in infos if info and info[2] != info[-1]}


def objective_parameters(model: gp.Model) -> list[Parameters]:
    """Those of each objective's environment, which `copy()` leaves behind."""
    if not model.IsMultiObj:
        return []
    # Asking for one makes it. Before Gurobi 14 it then keeps the model's values for good, so a mark tells
    # the new ones from the user's.
    interval = model.Params.DisplayInterval
    mark = interval - 1 if interval > 1000 else interval + 1001
    with parameters_kept(model, "DisplayInterval"):
        model.Params.DisplayInterval = mark
        envs = [model.getMultiobjEnv(number) for number in range(model.NumObj)]
    new = [env for env in envs if env.getParam("DisplayInterval") == mark]
    if len(new) == len(envs):
        model.discardMultiobjEnvs()
        return []
    for env in new:
        env.setParam("DisplayInterval", interval)
    return [{name: env.getParam(name) for name in portable()} for env in envs]


def set_objective_parameters(model: gp.Model, by_objective: list[Parameters]) -> None:
    for number, parameters in enumerate(by_objective):
        env = model.getMultiobjEnv(number)
        for name, value in parameters.items():
            if env.getParam(name) != value:
                env.setParam(name, value)
