import numpy as np
import pytest

from examples import user_equilibrium


@pytest.mark.parametrize("city", ["SiouxFalls", "Anaheim", "Winnipeg"])
def test_user_equilibrium_reaches_the_best_known_flows(data, city):
    network, trips, flows = (
        data / f"demand/{city}_{part}.tntp" for part in ("net", "trips", "flow")
    )
    index, links, demand = user_equilibrium.read(network, trips)
    flow, best = user_equilibrium.equilibrium(index, links, demand), np.loadtxt(flows, skiprows=1)
    published = 827911.494629963 if city == "Winnipeg" else links.objective(best[:, 2])
    assert 0 <= links.objective(flow) / published - 1 <= 2e-4
    # Flows are not unique where a link's time does not depend on them, but times are.
    assert abs(links.time(flow) - best[:, 3]).sum() <= 0.002 * best[:, 3].sum()
