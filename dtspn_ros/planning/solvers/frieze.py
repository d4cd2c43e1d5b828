"""The polynomial ATSP algorithms of Frieze, Galbiati and Maffioli."""

from collections.abc import Callable

import networkx as nx
import numpy as np
from scipy.optimize import linear_sum_assignment

from dtspn_ros.model.values import Floats
from dtspn_ros.planning.budget import Interrupted


def solve(costs: Floats, stop: Callable[[], bool] = bool) -> list[int]:
    """The better tour of the two algorithms, which therefore has both guarantees."""
    assigned = repeated_assignment(costs)
    if stop():
        raise Interrupted
    symmetric = christofides(costs)
    cycles = (assigned, symmetric, symmetric[::-1])
    return min(cycles, key=lambda cycle: float(costs[cycle, np.roll(cycle, -1)].sum()))


def repeated_assignment(costs: Floats) -> list[int]:
    """Within log2(n) of the optimum: cover with cycles, keep one node of each, and repeat."""
    arcs = nx.MultiDiGraph()
    nodes = np.arange(len(costs))
    while len(nodes) > 1:
        remaining = costs[np.ix_(nodes, nodes)]
        np.fill_diagonal(remaining, np.inf)
        tails, heads = linear_sum_assignment(remaining)
        cover = list(zip(nodes[tails].tolist(), nodes[heads].tolist(), strict=True))
        arcs.add_edges_from(cover)
        nodes = np.array([min(cycle) for cycle in nx.connected_components(nx.Graph(cover))])
    return list(dict.fromkeys(tail for tail, _ in nx.eulerian_circuit(arcs)))


def christofides(costs: Floats) -> list[int]:
    """Christofides' algorithm on the symmetrised costs, which are a metric."""
    both_ways = costs + costs.T
    graph = nx.Graph()
    graph.add_weighted_edges_from(
        (i, j, both_ways[i, j]) for i in range(len(costs)) for j in range(i)
    )
    walk = nx.MultiGraph(nx.minimum_spanning_tree(graph))
    odd = [node for node, degree in walk.degree if degree % 2]
    # NetworkX 2.4, which Humble has, offers only the heaviest matching.
    savings = nx.Graph()
    top = both_ways.max() + 1
    savings.add_weighted_edges_from(
        (i, j, top - both_ways[i, j]) for i in odd for j in odd if i < j
    )
    walk.add_edges_from(nx.max_weight_matching(savings, maxcardinality=True))
    return list(dict.fromkeys(tail for tail, _ in nx.eulerian_circuit(walk)))
