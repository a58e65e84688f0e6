"""Buy link capacity in modules for one week's traffic, and try the design on the next week's."""

from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.figure import Figure

import mb_lazy as mb
from mb_lazy.core.arrays import Floats

from .datasets import Pair, abilene_links, abilene_traffic
from .running import run

MODULE = 155.0  # Mbit/s


def generated() -> tuple[dict[Pair, float], list[dict[Pair, Floats]]]:
    rng, edges = np.random.default_rng(0), [(k, (k + 1) % 7) for k in range(7)] + [(0, 3), (2, 5)]
    links = {link: 500.0 + 40 * sum(edge) for edge in edges for link in (edge, edge[::-1])}
    usual = {(s, t): rng.lognormal(4, 0.7) for s in range(7) for t in range(7) if s != t}
    return links, [
        {pair: size * rng.lognormal(0, 0.2, 2016) for pair, size in usual.items()} for _ in range(2)
    ]


def example(data: Path | None, figure: Figure) -> None:
    links, (past, future) = (
        (abilene_links(data), [abilene_traffic(data, w) for w in (1, 2)]) if data else generated()
    )
    demands = {pair: float(series.mean()) for pair, series in past.items()}
    net = mb.builders.network_design(links, demands, MODULE, paths=2)
    net.model.Params.MIPGap = 0.01
    robust = mb.attach(net.model)
    designs = {"nominal": robust.optimize(time_limit=15)}
    # A link carries few of the demands, so bands that cover all of them half the time protect it well.
    bands = mb.Bands.from_samples(past, nominal=demands, coverage=0.5)
    robust.protect(net.rows, bands.scaled(0.5), groups=net.flows)
    designs["robust"] = robust.optimize(time_limit=25)

    graph = nx.Graph((*link, {"length": max(cost, 300)}) for link, cost in links.items())
    places = nx.kamada_kawai_layout(graph, weight="length")
    for axes, (name, result) in zip(figure.subplots(1, 2), designs.items(), strict=True):
        held = robust.simulate(future, result).protection
        print(
            title
            := f"{name}: cost {result.objective:,.0f}, carries {held:.1%} of next week's traffic matrices"
        )
        modules = {
            (s, t): round(result.solution[f"modules[{s},{t}]"] + result.solution[f"modules[{t},{s}]"])
            for s, t in graph.edges
        }
        nx.draw(
            graph,
            places,
            axes,
            with_labels=True,
            node_color="#cfe2f3",
            width=[0.5 + m / 3 for m in modules.values()],
        )
        nx.draw_networkx_edge_labels(graph, places, modules, ax=axes, rotate=False, font_size=8)
        axes.set_title(title, fontsize=9)
    figure.suptitle("Modules on each link, both directions together")


if __name__ == "__main__":
    run(example, __doc__, "network_design.png", "the folder of Abilene traffic and topology")
