import numpy as np
import pandas as pd
import pytest

from cityhaul.analysis.calibration.delays import fit_delays
from cityhaul.analysis.calibration.figures import delay_curves
from cityhaul.sim import Network


@pytest.mark.parametrize("fixed", [0.0, 0.3])
def test_a_fixed_delay_is_fitted_only_where_there_is_one(fixed):
    random = np.random.default_rng(0)
    free, saturation = random.uniform(0.2, 2, 200), random.uniform(0.1, 1.3, 200)
    network = Network(tail=np.arange(200), head=np.arange(1, 201), free_flow_minutes=free, capacity=1000)
    true = fixed + free * (1 + 0.6 * saturation**3)
    fitted, table = fit_delays(network, np.arange(200), saturation, true * random.lognormal(0, 0.02, 200))
    assert table.loc[0, ["fixed_minutes", "b_after", "power_after"]].tolist() == pytest.approx(
        [fixed, 0.6, 3], rel=0.05
    )
    assert fitted.free_flow_minutes * (1 + fitted.b * saturation**fitted.power) == pytest.approx(true, rel=0.02)
    counts = pd.DataFrame({"link": network.link_ids, "saturation": saturation, "minutes": true})
    (axes,) = delay_curves(fitted, counts, table).axes
    across, drawn = np.asarray(axes.collections[0].get_offsets()).T
    assert drawn == pytest.approx(np.interp(across, *axes.lines[1].get_data()), rel=0.03)
