"""Information gain, against closed forms and 100-digit arithmetic."""

import math
from functools import cache

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import submodnotes as sn
from benchmarks.memory import peak_bytes


def precise(F, noise, prior=1.0):
    """Return Ψ as a function of a list of sensors: ½ log(det(K + Σ)_S / det Σ_S), in mpmath."""

    def matrix(C, n):
        return mpmath.matrix((C if np.ndim(C) == 2 else np.eye(n) * C).tolist())

    n, d = F.shape
    with mpmath.workdps(100):
        forward, N = mpmath.matrix(F.tolist()), matrix(noise, n)
        data = forward * matrix(prior, d) * forward.T + N

    def log_det(C, S):
        rows, total = [[C[i, j] for j in S] for i in S], 0
        while rows:
            (pivot, *top), *rows = rows
            total += mpmath.log(pivot)
            rows = [[x - a * y / pivot for x, y in zip(r, top, strict=True)] for a, *r in rows]
        return total

    @cache
    def twice_psi(S):
        return log_det(data, S) - log_det(N, S)

    def psi(S, minus=()):
        with mpmath.workdps(100):
            return float((twice_psi(tuple(S)) - twice_psi(tuple(minus))) / 2)

    return psi


def assert_accurate(f, psi, rtol):
    """Compare every gain along a greedy run through all the sensors, the values and the table."""
    n, state, S, table = len(f.ground), f.state(), [], f.table()
    for _ in range(n):
        left = np.setdiff1d(np.arange(n), S)
        gains = state.gains(left)
        np.testing.assert_allclose(gains, [psi([*S, v], S) for v in left.tolist()], rtol=rtol)
        S.append(int(left[gains.argmax()]))
        state.add(S[-1])
        np.testing.assert_allclose([f(S), table[sum(1 << v for v in S)]], psi(S), rtol=rtol)


def correlations(n, rho=0.6):
    return rho ** np.abs(np.subtract.outer(np.arange(n), np.arange(n)))


def plain_gains(F, noise, S):
    """The textbook formula, for a unit prior and uncorrelated noise of moderate size."""
    B = F / np.sqrt(np.broadcast_to(noise, len(F)))[:, None]
    posterior = np.linalg.inv(np.eye(F.shape[1]) + B[S].T @ B[S])
    return np.log1p(((B @ posterior) * B).sum(axis=1)) / 2


@pytest.mark.parametrize("rho", [-0.8, 0, 0.5])
@pytest.mark.parametrize("from_covariance", [False, True])
def test_the_counterexample(rho, from_covariance):
    F, noise = np.array([[1, 1, 1], [2, 1, 0], [0, 1, 2]]), [[1, 0, 0], [0, 1, rho], [0, rho, 1]]
    f = (
        sn.InformationGain.from_covariance(F @ F.T, noise)
        if from_covariance
        else sn.InformationGain(F, noise)
    )
    pair, triple = (
        (5 - rho) * (7 + rho) / (1 - rho**2),
        2 * (5 - rho) * (5 + 2 * rho) / (1 - rho**2),
    )
    np.testing.assert_allclose(
        np.exp(2 * f.table()), [1, 4, 6, 15, 6, 15, pair, triple], rtol=1e-13
    )
    assert f.gain(1, [0, 2]) == pytest.approx(math.log(triple / 15) / 2, rel=1e-13)
    assert f.guaranteed is (rho == 0)


@pytest.mark.parametrize("variance", [1e30, 1e14, 1, 1e-5, 1e-10, 1e-14])
@pytest.mark.parametrize("correlated", [False, True])
@pytest.mark.parametrize("from_covariance", [False, True])
def test_more_sensors_than_parameters_at_any_noise(variance, correlated, from_covariance):
    F = np.random.default_rng(0).integers(-9, 10, (9, 3)) / 8  # so that F Fᵀ is exact
    F[5], F[7] = F[1], F[0] + F[2]
    noise = variance * (correlations(9) if correlated else np.linspace(1, 2, 9))
    f = (
        sn.InformationGain.from_covariance(F @ F.T, noise)
        if from_covariance
        else sn.InformationGain(F, noise)
    )
    assert_accurate(f, precise(F, noise), rtol=1e-9 if from_covariance else 1e-11)


@pytest.mark.parametrize("d", [4, 12])
@pytest.mark.parametrize("kind", ["rows", "columns", "noise", "prior", "dense prior", "smooth"])
def test_entries_of_very_different_sizes(kind, d):
    rng = np.random.default_rng(1)
    F, noise, prior = rng.normal(size=(8, d)), 1e-6, 1.0
    sizes = rng.permutation(np.logspace(-7, 7, d))
    if kind == "rows":
        F *= rng.permutation(np.logspace(-14, 14, 8))[:, None]
    elif kind == "columns":
        F *= sizes**2
    elif kind == "noise":
        noise = rng.permutation(np.logspace(-14, 14, 8))
    elif kind == "smooth":
        F, noise = np.exp(-(np.subtract.outer(rng.random(8), np.linspace(0, 1, d)) ** 2)), 1e-12
    else:
        prior = sizes**2 if kind == "prior" else correlations(d) * np.outer(sizes, sizes)
    assert_accurate(sn.InformationGain(F, noise, prior), precise(F, noise, prior), rtol=1e-8)


@pytest.mark.parametrize("variance", [1, 1e-14])
@pytest.mark.parametrize("rank", [0, 1, 3])
def test_a_singular_prior(variance, rank):
    rng = np.random.default_rng(2)
    F, L = rng.normal(size=(7, 5)), rng.normal(size=(5, rank))
    expected = precise(F @ L, variance) if rank else lambda *sets: 0
    assert_accurate(sn.InformationGain(F, variance, L @ L.T), expected, rtol=1e-10)


@pytest.mark.parametrize("correlated", [False, True])
def test_a_long_run_with_little_noise(correlated):
    F = np.random.default_rng(3).normal(size=(45, 6))
    noise = 1e-14 * (correlations(45) if correlated else 1)
    result, psi = sn.greedy(sn.InformationGain(F, noise), 45), precise(F, noise)
    for t in 5, 6, 25:
        S = list(result.selected[: t + 1])
        assert result.gains[t] == pytest.approx(psi(S, S[:-1]), rel=1e-11)
    assert result.value == pytest.approx(psi(result.selected), rel=1e-12)


@pytest.mark.parametrize("noise", [0.5 * np.eye(600), correlations(600, 0.3)])
def test_adding_every_sensor_gives_the_cholesky_pivots(noise):
    K = 4 * correlations(600, 0.95)
    pivots = np.linalg.cholesky(K + noise).diagonal() / np.linalg.cholesky(noise).diagonal()
    terms = sn.telescope(sn.InformationGain.from_covariance(K, noise), [], range(600))
    np.testing.assert_allclose(terms, np.log(pivots), rtol=1e-11)


def test_no_overflow():
    f = sn.InformationGain(10 * np.eye(200), 1, 1)
    result = sn.greedy(f, 200)
    assert result.selected == tuple(range(200))
    assert [result.value, sum(result.gains)] == pytest.approx([100 * math.log(101)] * 2, rel=1e-13)


@pytest.mark.parametrize("variance", [1, 1e-14])
@pytest.mark.parametrize("scale", [1e-14, 1, 1e14])
@pytest.mark.parametrize("kind", ["random", "smooth", "covariance"])
def test_duplicates_tie_exactly_and_lazy_equals_greedy(kind, scale, variance):
    rng = np.random.default_rng(4)
    F = rng.normal(size=(37, 11))
    if kind != "random":
        F = np.exp(-3 * np.subtract.outer(rng.random(37), np.linspace(0, 1, 11)) ** 2)

    def make(scale):
        noise = variance * scale**2
        if kind == "covariance":
            return sn.InformationGain.from_covariance(np.tile(F @ F.T, (3, 3)) * scale**2, noise)
        return sn.InformationGain(np.tile(F, (3, 1)) * scale, noise, correlations(11))

    f = make(scale)
    result, lazy = sn.greedy(f, 60), sn.lazy_greedy(f, 60)
    assert (result.selected, result.gains) == (lazy.selected, lazy.gains)
    assert all(v < 37 or v - 37 in result.selected[:t] for t, v in enumerate(result.selected))
    if kind != "covariance" or variance == 1:  # else rounding the scaled matrix changes the problem
        assert result.selected == sn.greedy(make(1), 60).selected


@pytest.mark.parametrize("scale", [1e-14, 1, 1e14])
def test_scale_changes_no_verdict(scale):
    F = scale * np.random.default_rng(5).normal(size=(9, 4))
    assert sn.check_submodular(sn.InformationGain(F, 1))
    assert sn.check_submodular(sn.InformationGain(F, 1e-14 * scale**2))
    assert sn.check_monotone(f := sn.InformationGain(F, scale**2 * correlations(9, 0.9)))
    assert not sn.check_submodular(f)


@pytest.mark.parametrize("correlated", [False, True])
def test_a_table_too_large_for_one_batch(correlated):
    rng = np.random.default_rng(6)
    f = sn.InformationGain(rng.normal(size=(17, 30)), correlations(17) if correlated else 1)
    table = f.table()
    for m in rng.integers(2**17, size=30):
        assert table[m] == pytest.approx(f([j for j in range(17) if m >> j & 1]), rel=1e-12)


@pytest.fixture(scope="module")
def many_sensors():
    rng = np.random.default_rng(7)
    F = rng.normal(size=(16_000, 64))
    F[8000:8100] = F[:100] = 1.2 * F[:100]
    noise = np.tile(rng.uniform(1, 1.2, 8000), 2)
    return F, noise, sn.InformationGain(F, noise)


@pytest.mark.parametrize("start", [0, 3, 20])
def test_greedy_on_many_sensors(many_sensors, start):
    F, noise, f = many_sensors
    result = sn.greedy(f, 70, start=range(200, 200 + start))
    for t in range(0, 70, 6):
        S = [*range(200, 200 + start), *result.selected[:t]]
        gains = plain_gains(F, noise, S)
        gains[S] = 0
        assert result.selected[t] == (gains > gains.max() * (1 - 1e-12)).argmax()
        assert result.gains[t] == pytest.approx(gains.max(), rel=1e-11)
    lazy = sn.lazy_greedy(f, 12, start=range(200, 200 + start))
    assert (lazy.selected, lazy.gains) == (result.selected[:12], result.gains[:12])


def test_any_order_of_requests_on_many_sensors(many_sensors):
    F, noise, f = many_sensors
    state, S, rng = f.state(), [], np.random.default_rng(8)
    for t, size in enumerate([1, 50, 0, 1, 16_000, 1, 0, 16_000, 16_000, 16_000, 3, 16_000]):
        left, expected = np.setdiff1d(np.arange(len(F)), S), plain_gains(F, noise, S)
        asked = np.sort(rng.permutation(left)[:size])
        np.testing.assert_allclose(state.gains(asked), expected[asked], rtol=1e-12)
        S.append(int(left[expected[left].argmax()] if t % 3 else rng.choice(left)))
        state.add(S[-1])


def test_one_working_copy(many_sensors):
    F, noise, _ = many_sensors
    assert peak_bytes(lambda: sn.greedy(sn.InformationGain(F, noise), 30)) < 1.6 * F.nbytes
    K = correlations(1200)
    assert (
        peak_bytes(lambda: sn.greedy(sn.InformationGain.from_covariance(K, 1), 30)) < 1.3 * K.nbytes
    )


def without_adjoint(F):
    return LinearOperator(F.shape, matvec=lambda x: F @ x, dtype=float)


@pytest.mark.parametrize("form", [sparse.csr_array, aslinearoperator, without_adjoint])
@pytest.mark.parametrize("shape", [(700, 100), (70, 1100)])
@pytest.mark.parametrize("noise", ["moderate", "tiny", "correlated"])
def test_sparse_matrices_and_operators_agree_with_dense(form, shape, noise):
    rng = np.random.default_rng(9)
    F = rng.normal(size=shape) * (rng.random(shape) < 0.05)
    noise = {"moderate": 0.5, "tiny": 1e-12, "correlated": correlations(len(F))}[noise]
    prior = correlations(100) if shape[1] == 100 else rng.random(shape[1])
    found, dense = (sn.greedy(sn.InformationGain(G, noise, prior), 25) for G in (form(F), F))
    assert found.selected == dense.selected
    assert [*found.gains, found.value] == pytest.approx([*dense.gains, dense.value], rel=1e-10)


@pytest.mark.parametrize("noise", [1, 1e-12])
def test_large_sparse_matrices_and_operators_are_never_made_dense(noise):
    n, d, rng = 900, 40_000, np.random.default_rng(10)
    F = sparse.coo_array(
        (rng.normal(size=d), (rng.integers(n, size=d), rng.integers(d, size=d))), (n, d)
    ).tocsr()
    expected = sn.greedy(sn.InformationGain.from_covariance(F @ F.T, noise), 6)
    for form in F, aslinearoperator(F):
        found = []
        peak = peak_bytes(
            lambda G=form, found=found: found.append(sn.greedy(sn.InformationGain(G, noise), 6))
        )
        assert peak < 8 * n * d / 8
        assert found[0].selected == expected.selected
        assert found[0].value == pytest.approx(expected.value, rel=1e-10)


def test_a_tall_operator_is_applied_once_for_each_parameter_and_a_few_times_a_pick():
    n, d, rng, calls = 33_000, 1020, np.random.default_rng(12), []
    F = sparse.csr_array((rng.normal(size=n), (np.arange(n), rng.integers(d, size=n))), (n, d))
    operator = LinearOperator(
        F.shape,
        lambda x: calls.append(1) or F @ x,
        lambda y: calls.append(1) or F.T @ y,
        dtype=float,
    )
    prior = rng.random(d)
    found, expected = (sn.greedy(sn.InformationGain(G, 1, prior), 5) for G in (operator, F))
    assert found.selected == expected.selected
    assert found.gains == pytest.approx(expected.gains, rel=1e-12)
    assert len(calls) <= d + 4 * 5


def test_every_form_of_a_covariance():
    F = np.random.default_rng(11).normal(size=(4, 4))
    forms = [2, np.float32(2), [2] * 4, pd.Series([2] * 4), 2 * np.eye(4), 2 * sparse.eye_array(4)]
    for C in forms:
        f = sn.InformationGain(F, C, C)
        assert f.guaranteed
        np.testing.assert_allclose(f.table(), sn.InformationGain(F, 1).table(), rtol=1e-13)
        independent = sn.InformationGain.from_covariance(C, [1] * 4)
        assert independent(range(4)) == pytest.approx(2 * math.log(3))
    assert sn.InformationGain.from_covariance(3, 1, labels="ab")("ab") == pytest.approx(math.log(4))
    assert sn.InformationGain.from_covariance(3, 1, labels={2, 1}).ground == (1, 2)


def test_rounding_in_a_covariance_is_forgiven_and_the_input_is_unchanged():
    for prior in [1, -1e-16], np.diag([1, -1e-16]), [[1, 1e-17], [2e-17, -1e-16]]:
        assert sn.InformationGain(np.eye(2), 1, prior)([0, 1]) == pytest.approx(math.log(2) / 2)
        assert sn.InformationGain.from_covariance(prior, 1).gain(1, [0]) == pytest.approx(
            0, abs=1e-30
        )
    x = np.linspace(0, 1, 300)
    K = np.exp(-(np.subtract.outer(x, x) ** 2) / 0.1)
    expected = np.linalg.slogdet(np.eye(30) + K[::10, ::10] / 0.01)[1] / 2
    for C in K.copy(), K.astype(np.float32), K + 1e-13 * np.triu(K):
        before = C.copy()
        for f in (
            sn.InformationGain.from_covariance(C, 0.01),
            sn.InformationGain(np.eye(300), 0.01, C),
        ):
            assert f(range(0, 300, 10)) == pytest.approx(
                expected, rel=1e-4 if C.itemsize == 4 else 1e-9
            )
        np.testing.assert_array_equal(C, before)


@pytest.mark.parametrize("shape", [(0, 2), (2, 0), (2, 2)])
def test_no_signal(shape):
    f = sn.InformationGain(np.zeros(shape), 1)
    result = sn.greedy(f, shape[0])
    assert (result.gains, result.value) == ((0,) * shape[0], 0)
    assert not f.table().any()


@pytest.mark.parametrize(
    ("noise", "prior", "message"),
    [
        (1, np.diag([1, -0.1]), "prior_cov at row 1, column 1 is -0.1"),
        (1, [1, -0.1], r"prior_cov\[1\] is -0.1"),
        (1, [[1, 2], [2, 1]], "prior_cov is not a covariance.* from -1 to 3"),
        (1, [[0, 1], [1, 1]], "prior_cov is not a covariance"),
        (1, [[1, 0.5], [0.1, 1]], "symmetric.* 0.5 at row 0, column 1"),
        (1, [1, 1, 1], r"shape \(3,\), but there are 2 parameters"),
        (1, np.ones((2, 2, 2)), "a number, a vector or a matrix"),
        (-1, 1, "noise_cov is -1.0"),
        (np.nan, 1, "noise_cov is nan"),
        ([1, 0], 1, "position 1 no noise"),
        ([[1, np.inf], [0, 1]], 1, "noise_cov at row 0, column 1 is inf"),
        (np.ones((2, 2)), 1, "noise_cov must be positive definite"),
        (np.eye(3), 1, "there are 2 sensors"),
        (1e-200, 1e200, "sensor 0 is too strong"),
    ],
)
def test_what_is_no_covariance_is_refused(noise, prior, message):
    with pytest.raises(ValueError, match=message):
        sn.InformationGain(np.eye(2), noise, prior)


def test_other_refusals():
    with pytest.raises(ValueError, match="signal_cov is not a covariance"):
        sn.InformationGain.from_covariance([[1, 2], [2, 1]], 1)
    with pytest.raises(ValueError, match=r"signal_cov has shape \(2, 3\)"):
        sn.InformationGain.from_covariance(np.ones((2, 3)), 1)
    with pytest.raises(ValueError, match="number of sensors is unknown"):
        sn.InformationGain.from_covariance(1, 1)
    with pytest.raises(ValueError, match="forward gave nan for row 1"):
        sn.InformationGain(aslinearoperator(np.array([[1], [np.nan]])), 1)
