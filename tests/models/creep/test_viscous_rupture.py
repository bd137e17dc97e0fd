import numpy as np
import pytest
from scipy.integrate import quad

import study_lib


@pytest.mark.parametrize("n", [1, 2.5, 12])
@pytest.mark.parametrize("stretch", [1.001, 1.5, 3])
def test_the_stretch_follows_the_true_stress(n, stretch):
    stress, coefficient = 80, 1e-5 / 80**n
    time, _ = quad(lambda length: 1 / (length * coefficient * (stress * length) ** n), 1, stretch)
    rows = study_lib.solve(
        "viscous_rupture", creep_exponent=n, stress=stress, creep_coefficient=coefficient, time=time
    )
    assert rows.stretch_ratio[0] == pytest.approx(stretch, rel=1e-8)


def test_the_bar_ruptures_exactly_at_its_rupture_time():
    rows = study_lib.solve("viscous_rupture", creep_exponent=5, time=[np.nextafter(0.2, 0), 0.2])
    assert list(rows.regime) == ["stretching", "ruptured"]
    assert rows.stretch_ratio[0] > 1000
    assert np.isnan(rows.stretch_ratio[1])


def test_only_the_time_itself_must_fit_a_double():
    rows = study_lib.solve("viscous_rupture", creep_exponent=10, stress=1e-40, creep_coefficient=[1e300, 1])
    assert list(rows.status) == ["ok", "invalid"]
    assert rows.rupture_time[0] == pytest.approx(1e99, rel=1e-11)
