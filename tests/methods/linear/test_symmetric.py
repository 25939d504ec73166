import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyriemann.geometry.tangentspace import tangent_space
from scipy.linalg import expm

from leanbci.methods.linear.symmetric import of_eigenvalues, riemannian_mean, tangent_vectors


@given(st.integers(0, 99), st.integers(1, 5), st.integers(1, 6), st.sampled_from([3, 900, 4200]))
def test_it_equals_scipys_exponential_for_any_rank_and_count(seed, size, rank, count):
    factors = np.random.default_rng(seed).normal(0, 0.4, (count, size, rank))
    matrices = factors @ factors.swapaxes(1, 2)
    matrices[0], matrices[1] = 0, np.eye(size)
    some = np.r_[:3, 3:count:97, -1]
    found = of_eigenvalues(matrices[None], np.exp)[0]
    np.testing.assert_allclose(found[some], expm(matrices[some]), atol=1e-10)


@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_the_unit_does_not_matter(scale):
    factors = np.random.default_rng(0).normal(size=(900, 4, 6))
    matrices = factors @ factors.swapaxes(1, 2)
    roots = of_eigenvalues(scale * matrices, np.sqrt)
    np.testing.assert_allclose(roots @ roots / scale, matrices, atol=1e-11)


@pytest.mark.parametrize("rank", [1, 4])
def test_single_precision_stays_single_and_near(rank):
    factors = np.random.default_rng(0).normal(0, 0.4, (900, 4, rank))
    matrices = factors @ factors.swapaxes(1, 2)
    matrices[0], matrices[1] = 0, np.eye(4) + 1e-25  # whose squares are zero in single precision
    found = of_eigenvalues(matrices.astype(np.float32), np.exp)
    assert found.dtype == np.float32
    np.testing.assert_allclose(found, expm(matrices), atol=1e-4)


@pytest.mark.parametrize("spread", [0, 0.3, 3])
@pytest.mark.parametrize("size", [1, 3, 12])
def test_the_riemannian_mean_is_pyriemanns(size, spread):
    logs = spread * np.random.default_rng(size).normal(size=(20, size, size)) / np.sqrt(size)
    matrices = of_eigenvalues(logs + logs.swapaxes(1, 2), np.exp)
    mean, logs = riemannian_mean(matrices, 1e-7)
    expected = tangent_space(matrices, mean)
    np.testing.assert_allclose(expected.mean(axis=0), 0, atol=1e-5)  # which defines the mean
    np.testing.assert_allclose(tangent_vectors(logs), expected, atol=1e-5)
