import numpy as np
import pytest

from study_lib.mechanics.column.data import Material
from study_lib.mechanics.column.response import isotropic_hardening, tabulate_curve
from study_lib.mechanics.materials.fibre import perfectly_plastic, with_hardening
from study_lib.mechanics.numerics.compiled import kernel
from study_lib.mechanics.numerics.records import records


@kernel
def bilinear_stresses(strains, modulus_ratio, stresses):
    plastic = last = 0.0
    for i, strain in enumerate(strains):
        plastic, last = perfectly_plastic(plastic + strain - last, 1.0)[0], strain
        stresses[i] = with_hardening(plastic, strain, modulus_ratio)


@kernel
def rounded_curve(material, strains, stresses, slopes):
    tabulate_curve(material[0], 1000.0)
    for i, strain in enumerate(strains):
        stresses[i], slopes[i] = isotropic_hardening(material[0], strain, 0.0)


def test_the_elastic_range_of_a_bilinear_fibre_stays_twice_the_yield_stress():
    stresses = np.empty(5)
    bilinear_stresses(np.array([0.5, 3, 1, 0, -3]), 0.1, stresses)
    np.testing.assert_allclose(stresses, [0.5, 1.2, -0.8, -0.9, -1.2])


@pytest.mark.parametrize("exponent", [3, 7.5, 50])
@pytest.mark.parametrize("proof_strain", [0.04, 1.5, 20])
def test_the_tabulated_ramberg_osgood_curve_inverts_its_formula(exponent, proof_strain):
    stress = np.linspace(-1, 1, 2000) * (500 / proof_strain) ** (1 / exponent)
    plastic = proof_strain * np.abs(stress) ** (exponent - 1)
    stresses, slopes = np.empty((2, len(stress)))
    material = records(Material, 1, exponent=exponent, proof_strain=proof_strain)
    rounded_curve(material, stress * (1 + plastic), stresses, slopes)
    np.testing.assert_allclose(stresses, stress, rtol=1e-4)
    np.testing.assert_allclose(slopes, 1 / (1 + exponent * plastic), rtol=0.01)
