import numpy as np
import pytest
from scipy.integrate import solve_ivp

import study_lib


@pytest.mark.parametrize("n", [1, 1 + 1e-13, 1.3, 5, 12])
def test_the_stress_follows_the_rate_equation(n):
    stress, modulus, coefficient = 120, 160_000, 1e-7 / 120**n
    bar = {
        "creep_exponent": n,
        "stress": stress,
        "elastic_modulus": modulus,
        "creep_coefficient": coefficient,
    }
    times = np.linspace(0, 30_000, 7)
    path = solve_ivp(
        lambda _, s: -modulus * coefficient * s**n, times[[0, -1]], [stress], t_eval=times, rtol=1e-11, atol=0
    )
    rows = study_lib.solve("relaxation", **bar, time=times)
    assert rows.stress_ratio.values == pytest.approx(path.y[0] / stress, rel=1e-8)
    assert rows.relaxation_time[0] == pytest.approx(7500)
    assert rows.regime[0] == ("exponential_decay" if n == 1 else "power_law_decay")
    assert study_lib.solve("relaxation", **bar, time=rows.half_time[0]).stress_ratio[0] == pytest.approx(0.5)


def test_a_power_law_leaves_some_stress_after_any_time():
    rows = study_lib.solve("relaxation", creep_exponent=[11, 1], creep_coefficient=1e99, time=1e300)
    assert rows.stress_ratio.values == pytest.approx([1e-40, 0], rel=1e-12, abs=0)


@pytest.mark.parametrize(("stress", "cause"), [(1e-40, "too long"), (1e-28, "too long"), (1e40, "too short")])
def test_a_time_beyond_double_precision_is_invalid(stress, cause):
    row = study_lib.solve("relaxation", creep_exponent=12, stress=stress, time=0).iloc[0]
    assert row.status == "invalid"
    assert cause in row.message
