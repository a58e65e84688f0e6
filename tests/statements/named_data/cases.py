"""Models whose uncertain data has a name.

Each case: the user's function, its data, the bands on each uncertain argument, the `adapt` calls, and the value.
Bands are `("budget", deviation, gamma)` or the keywords of `Bands`. A value comes from calling the function
at every scenario and solving all those models as one, with the adapting variables affine in the data.
`production` has too many scenarios for that. It is the inventory model of Ben-Tal, Goryashko, Guslitzer and
Nemirovski (Mathematical Programming 99, 2004), and its value comes from RSOME 1.3.1.
"""

import math

import gurobipy as gp

import mb_lazy as mb


def inventory(demand):
    m, price = gp.Model(), [3, 4, 6, 4, 7]
    make, stock = m.addVars(5, ub=120, obj=price, name="make"), m.addVars(5, ub=90, name="stock")
    m.addConstrs((stock.get(t - 1, 0) + make[t] - stock[t] == demand[t] for t in range(5)), "balance")
    return m


def pool(demand):
    m = gp.Model()
    size, serve = m.addVar(obj=1, name="size"), m.addVars(demand, name="serve")
    m.addConstrs((serve[k] >= demand[k] for k in demand), "need")
    m.addConstr(serve.sum() <= size, "pool")
    return m, size


def big_m(minutes):
    m = gp.Model()
    arrive, driven = m.addVar(obj=1, name="arrive"), m.addVar(lb=1, vtype="B", name="driven")
    m.addConstr(arrive >= minutes - 630 * (1 - driven), "leg")
    return m


def profit_row(price):
    m = gp.Model()
    x, y, profit = m.addVar(ub=10, name="x"), m.addVar(lb=2, name="y"), m.addVar(lb=-1e3, name="profit")
    m.addConstr(profit == price * x - y, "books")
    m.setObjective(profit, gp.GRB.MAXIMIZE)
    return m


def oven(minutes, hours):
    m = gp.Model()
    x = m.addVars(3, ub=9, obj=[5, 4, 3], name="x")
    m.ModelSense = gp.GRB.MAXIMIZE
    m.addConstr(sum((minutes[j] + 2) * x[j] for j in range(3)) <= 60 * hours, "oven")
    return m


def market(sales):
    m = gp.Model()
    make, sell = m.addVars(4, obj=[-4, -5, -3, -6], name="make"), m.addVars(4, ub=sales, obj=9, name="sell")
    m.ModelSense = gp.GRB.MAXIMIZE
    m.addConstrs((sell[j] <= make[j] for j in range(4)), "made")
    return m


def depots(demand):
    m, freight = gp.Model(), [[4, 9, 7, 12], [8, 3, 10, 6], [11, 8, 2, 5]]
    opened = m.addVars(3, vtype="B", obj=[310, 280, 350], name="open")
    size = m.addVars(3, obj=[6, 8, 7], name="size")
    ship = m.addVars(3, 4, obj=[c for row in freight for c in row], name="ship")
    m.addConstrs((size[i] <= 170 * opened[i] for i in range(3)), "site")
    m.addConstrs((ship.sum(i, "*") <= size[i] for i in range(3)), "capacity")
    m.addConstrs((ship.sum("*", j) == demand[j] for j in range(4)), "need")
    return m


def two_trucks(weight):
    m = gp.Model()
    x = m.addVars(4, ub=5, obj=[7, 6, 5, 8], name="x")
    m.ModelSense = gp.GRB.MAXIMIZE
    m.addConstr(sum(weight[j] * x[j] for j in (0, 1, 2)) <= 60, "red")
    m.addConstr(sum(weight[j] * x[j] for j in (1, 2, 3)) <= 70, "blue")
    return m


def season(t):
    return 1 + 0.5 * math.sin(math.pi * t / 12)


def production(demand):
    m = gp.Model()
    cost = [factor * season(t) for factor in (1, 1.5, 2) for t in range(24)]
    make, stock = (
        m.addVars(3, 24, ub=567, obj=cost, name="make"),
        m.addVars(24, lb=500, ub=2000, name="stock"),
    )
    m.addConstrs((make.sum(i, "*") <= 13600 for i in range(3)), "total")
    m.addConstrs(
        (stock.get(t - 1, 500) + make.sum("*", t) - demand[t] == stock[t] for t in range(24)), "balance"
    )
    return m


WEEKS = {"demand": [40, 60, 80, 50, 70]}
SHOPS = {"demand": {"north": 20, "east": 30, "south": 25, "west": 15}}
SKEWED = {"deviations": [-0.1, 0.1, 0.3], "lower": [1, 0, 0], "upper": [4, 2, 1]}
FORCED = {"deviations": [-0.2, -0.1, 0.1], "lower": [1, 1, 0], "upper": [2, 2, 1]}

# name: (function, data, bands by argument, [(variables, on)], value)
CASES = {
    "fixed_plan": (inventory, WEEKS, {"demand": ("budget", 0.2, 2)}, [("stock*", None)], 1390),
    "replanned": (
        inventory,
        WEEKS,
        {"demand": ("budget", 0.2, 2)},
        [("stock*", None), *((f"make[{t}]", {"demand": range(t)}) for t in range(1, 5))],
        1273.75,
    ),
    "pool_static": (pool, SHOPS, {"demand": ("budget", 0.2, 2)}, [], 108),
    "pool_1": (pool, SHOPS, {"demand": ("budget", 0.2, 1)}, [("serve*", None)], 96),
    "pool_3": (pool, SHOPS, {"demand": ("budget", 0.2, 3)}, [("serve*", None)], 105),
    "big_m": (big_m, {"minutes": 30}, {"minutes": ("budget", 0.2, 1)}, [], 36),
    "profit_row": (profit_row, {"price": 5}, {"price": ("budget", 0.1, 1)}, [("profit", None)], 43),
    "two_in_a_row": (
        oven,
        {"minutes": [10, 7, 5], "hours": 3},
        {"minutes": SKEWED, "hours": ("budget", 0.1, 1)},
        [],
        64.6894198,
    ),
    "in_bounds": (market, {"sales": [50, 80, 30, 60]}, {"sales": ("budget", 0.3, 1)}, [("sell*", None)], 678),
    "depots": (depots, {"demand": [60, 45, 70, 55]}, {"demand": SKEWED}, [("ship*", None)], 3550.5),
    "forced_elsewhere": (two_trucks, {"weight": [8, 6, 5, 9]}, {"weight": FORCED}, [], 92.99940191),
    "production": (
        production,
        {"demand": [1000 * season(t) for t in range(24)]},
        {"demand": ("budget", 0.2, 24)},
        [("stock*", None), *((f"make[*,{t}]", {"demand": range(t)}) for t in range(1, 24))],
        44272.82749,
    ),
}


def bands_of(spec):
    return mb.Bands.budget(*spec[1:]) if isinstance(spec, tuple) else mb.Bands(**spec)


def traced(name):
    function, data, bands, adaptations, _ = CASES[name]
    robust = mb.trace(function, **data)
    robust.model.Params.OutputFlag = robust.model.Params.MIPGap = 0
    for argument, spec in bands.items():
        robust.protect_against(argument, bands_of(spec))
    for variables, on in adaptations:
        robust.adapt(variables, on=on)
    return robust
