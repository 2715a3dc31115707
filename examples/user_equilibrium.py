"""Assign traffic until no driver can do better: Wardrop's user equilibrium.

    python examples/user_equilibrium.py Winnipeg_net.tntp Winnipeg_trips.tntp

The method is the conjugate Frank-Wolfe of Mitradjieva and Lindberg, "The Stiff Is Moving:
Conjugate Direction Frank-Wolfe Methods with Applications to Traffic Assignment".
"""

import sys
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

import gpuplanar as gp


@dataclass(frozen=True)
class Links:
    """The travel times of the Bureau of Public Roads' formula."""

    free_flow_time: np.ndarray
    b: np.ndarray
    capacity: np.ndarray
    power: np.ndarray

    def time(self, flow):
        return self.free_flow_time * (1 + self.b * (flow / self.capacity) ** self.power)

    def slope(self, flow):
        return self.power * (self.time(flow) - self.free_flow_time) / np.maximum(flow, 1e-9)

    def objective(self, flow):
        """Beckmann's, which is least at the equilibrium."""
        delay = self.time(flow) - self.free_flow_time
        return flow @ (self.free_flow_time + delay / (self.power + 1))


def equilibrium(index, links, demand, gap=1e-4):
    """The flow on each link, once the fastest routes would save less than `gap` of the time."""
    zones = np.arange(len(demand))

    def all_on_fastest_routes(time):
        return gp.to_numpy(index.with_weights(time).edge_loads(demand, zones, zones))

    flow = aim = all_on_fastest_routes(links.free_flow_time)
    while True:
        time = links.time(flow)
        fastest = all_on_fastest_routes(time)
        if time @ (flow - fastest) <= gap * (time @ flow):
            return flow
        # Keeping some of the last aim avoids undoing the last step.
        last = links.slope(flow) * (aim - flow)
        kept = np.clip(last @ (fastest - flow) / (last @ (fastest - aim) or np.inf), 0, 0.99)
        aim = kept * aim + (1 - kept) * fastest
        flow = best_between(links, flow, aim)


def best_between(links, flow, aim):
    def gain(step):
        return links.time((1 - step) * flow + step * aim) @ (flow - aim)

    step = 0 if gain(0) <= 0 else 1 if gain(1) >= 0 else brentq(gain, 0, 1)
    return (1 - step) * flow + step * aim


def read(network, trips):
    graph = gp.read_graph(network)
    names = "free_flow_time", "b", "capacity", "power"
    links = Links(*(gp.to_numpy(gp.read_graph(network, weight=name).weight) for name in names))
    return gp.PathIndex(graph, no_through=graph.centroids), links, gp.read_demand(trips)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    index, links, demand = read(*sys.argv[1:])
    print(f"objective {links.objective(equilibrium(index, links, demand)):.2f}")
