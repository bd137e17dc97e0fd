import numpy as np

from study_lib.mechanics.hardening.section import perfectly_plastic, with_hardening
from study_lib.mechanics.numerics.compiled import kernel


@kernel
def bilinear_stresses(strains, modulus_ratio, stresses):
    plastic = last = 0.0
    for i, strain in enumerate(strains):
        plastic, last = perfectly_plastic(plastic + strain - last, 1.0)[0], strain
        stresses[i] = with_hardening(plastic, strain, modulus_ratio)


def test_the_elastic_range_of_a_bilinear_fibre_stays_twice_the_yield_stress():
    stresses = np.empty(5)
    bilinear_stresses(np.array([0.5, 3, 1, 0, -3]), 0.1, stresses)
    np.testing.assert_allclose(stresses, [0.5, 1.2, -0.8, -0.9, -1.2])
