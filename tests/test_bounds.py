import numpy as np
import pytest

import phasepursuit as pp
from phasepursuit import bounds, model

SEEDS = range(5)


def draw(seed, measurements=24, length=5):
    rng = np.random.default_rng(seed)
    return model.gaussian_design(measurements, length, rng), model.random_signal(length, rng)


def fisher_by_differences(A, signal, parameters, sigma):
    steps = 1e-6 * np.eye(parameters.size)
    jacobian = np.transpose(
        [abs(A @ signal(parameters + h)) ** 2 - abs(A @ signal(parameters - h)) ** 2 for h in steps]
    ) / (2e-6 * sigma)
    return jacobian.T @ jacobian


def assert_inverts(bound, fisher):
    expected = np.linalg.pinv(fisher, rtol=1e-11, hermitian=True)
    np.testing.assert_allclose(bound, expected, atol=1e-6 * abs(expected).max())


@pytest.mark.parametrize("seed", SEEDS)
class TestAgainstFiniteDifferences:
    def test_complex_signal(self, seed):
        A, x = draw(seed)
        fisher = fisher_by_differences(A, lambda p: p[:5] + 1j * p[5:], np.r_[x.real, x.imag], 0.3)
        assert_inverts(bounds.complex_signal(A, x, 0.3), fisher)

    def test_real_signal(self, seed):
        A, x = draw(seed)
        fisher = fisher_by_differences(A, lambda p: p, x.real, 0.3)
        assert_inverts(bounds.real_signal(A, x.real, 0.3), fisher)

    def test_amplitude_phase(self, seed):
        A, x = draw(seed)
        polar = np.r_[abs(x), np.angle(x)]
        fisher = fisher_by_differences(A, lambda p: p[:5] * np.exp(1j * p[5:]), polar, 0.3)
        expected = np.linalg.pinv(fisher, rtol=1e-11, hermitian=True)
        amplitude, phase = bounds.amplitude_phase(A, x, 0.3)
        np.testing.assert_allclose(amplitude, expected[:5, :5], atol=1e-6 * amplitude.max())
        np.testing.assert_allclose(phase, expected[5:, 5:], atol=1e-6 * phase.max())

    def test_harmonic_with_fewer_measurements_than_samples(self, seed):
        A, gamma = draw(seed, 10, 12)[0], model.random_signal(2, seed)
        omega = np.array([-0.7, 0.4])

        def signal(p):
            return np.exp(1j * np.outer(np.arange(1, 13), p[:2])) @ (p[2:4] + 1j * p[4:])

        fisher = fisher_by_differences(A, signal, np.r_[omega, gamma.real, gamma.imag], 0.3)
        assert_inverts(bounds.harmonic(A, omega, gamma, 0.3), fisher)


@pytest.mark.parametrize("seed", SEEDS)
class TestPropositions:
    def test_complex_bound_lacks_only_the_global_phase(self, seed):
        A, x = draw(seed)
        bound = bounds.complex_signal(A, x, 1)
        assert np.linalg.matrix_rank(bound, rtol=1e-10) == 9
        np.testing.assert_allclose(bound @ np.r_[-x.imag, x.real], 0, atol=1e-14)

    def test_phase_bound_lacks_only_a_common_shift(self, seed):
        amplitude, phase = bounds.amplitude_phase(*draw(seed), 1)
        assert np.linalg.matrix_rank(amplitude, rtol=1e-10) == 5
        assert np.linalg.matrix_rank(phase, rtol=1e-10) == 4
        np.testing.assert_allclose(phase.sum(axis=1), 0, atol=1e-12)

    def test_real_bound_has_full_rank_and_is_lower(self, seed):
        A, x = draw(seed)
        bound = bounds.real_signal(A, x.real, 1)
        assert np.linalg.matrix_rank(bound, rtol=1e-10) == 5
        assert np.linalg.eigvalsh(bounds.complex_signal(A, x.real, 1)[:5, :5] - bound)[0] > -1e-14

    @pytest.mark.parametrize(
        "bound",
        [
            lambda A, x: bounds.complex_signal(A, x, 1),
            lambda A, x: bounds.real_signal(A, x.real, 1),
            lambda A, x: bounds.amplitude_phase(A, x, 1)[0],
            lambda A, x: bounds.amplitude_phase(A, x, 1)[1],
            lambda A, x: bounds.harmonic(A, [-1, 0.5], x[:2], 1),
        ],
        ids=["complex", "real", "amplitude", "phase", "harmonic"],
    )
    def test_each_measurement_lowers_the_bound(self, seed, bound):
        A, x = draw(seed)
        for count in range(9, 24):
            before, after = bound(A[:count], x), bound(A[: count + 1], x)
            assert np.linalg.eigvalsh(before - after)[0] > -1e-9 * before.max()
            assert after.trace() < before.trace()


@pytest.mark.parametrize(("gain", "size"), [(1e-30, 1), (1e30, 1), (1, 1e-30), (1e-15, 1e40)])
def test_bounds_follow_the_units(gain, size):
    A, x = draw(0)
    sigma = (gain * size) ** 2
    np.testing.assert_allclose(
        bounds.complex_signal(gain * A, size * x, sigma) / size**2, bounds.complex_signal(A, x, 1)
    )
    amplitude, phase = bounds.amplitude_phase(gain * A, size * x, sigma)
    np.testing.assert_allclose([amplitude / size**2, phase], bounds.amplitude_phase(A, x, 1))
    scaled = bounds.harmonic(gain * A, [-1, 0.5], size * x[:2], sigma)
    np.testing.assert_allclose(scaled[:2, :2], bounds.harmonic(A, [-1, 0.5], x[:2], 1)[:2, :2])


def test_a_nearly_repeated_column_gives_a_large_bound():
    A, x = draw(0)
    traces = []
    for gap in (1e-4, 1e-7):
        near = np.column_stack([A[:, :4], A[:, 3] + gap * A[:, 4]])
        traces.append(bounds.complex_signal(near, x, 1).trace())
    assert traces[1] / traces[0] == pytest.approx(1e6, rel=0.01)


@pytest.mark.parametrize(
    "call",
    [
        lambda A, x: bounds.complex_signal(A[:8], x, 1),
        lambda A, x: bounds.complex_signal(np.tile(A[:8], (5, 1)), x, 1),
        lambda A, x: bounds.complex_signal(A[:, [0, 1, 2, 3, 3]], x, 1),
        lambda A, x: bounds.complex_signal(A * [1, 1, 0, 1, 1], x, 1),
        lambda A, x: bounds.complex_signal(A.real, x.real, 1),
        lambda A, x: bounds.complex_signal(A.real, np.exp(1j) * x.real, 1),
        lambda A, x: bounds.complex_signal(np.fft.fft(np.eye(5)), x, 1),
        lambda A, x: bounds.complex_signal(A, 0 * x, 1),
        lambda A, x: bounds.real_signal(A[:4], x.real, 1),
        lambda A, x: bounds.amplitude_phase(A, x * [1, 0, 1, 1, 1], 1),
        lambda A, x: bounds.harmonic(A, [0.3, 0.3], [1, 1j], 1),
        lambda A, x: bounds.harmonic(A, [0.3, 0.9], [1, 0], 1),
    ],
)
def test_what_cannot_be_identified_gets_no_bound(call):
    with pytest.raises(bounds.UnidentifiableError):
        call(*draw(0))


def test_a_distant_twin_is_named():
    A, x = draw(0)
    with pytest.warns(pp.TrustWarning, match="complex conjugate"):
        bounds.complex_signal(A.real, x, 1)
    with pytest.warns(pp.TrustWarning, match="mirror image"):
        bounds.complex_signal(np.fft.fft(np.eye(20))[:, :5], x, 1)


def test_an_operator_gives_the_bound_of_its_matrix():
    operator, x = pp.CodedDiffraction(model.random_masks((4, 5), 3)), draw(0)[1]
    expected = bounds.complex_signal(model.masked_fourier_design(20, 5, 3), x, 1)
    np.testing.assert_allclose(bounds.complex_signal(operator, x, 1), expected, atol=1e-14)


def test_bad_arguments_are_named():
    A, x = draw(0)
    with pytest.raises(ValueError, match="transposed"):
        bounds.complex_signal(A.T, x, 1)
    with pytest.raises(ValueError, match="too large"):
        bounds.complex_signal(np.ones((2, 100_000)), np.ones(100_000), 1)
    with pytest.raises(ValueError, match="sigma"):
        bounds.complex_signal(A, x, -1)
    with pytest.raises(ValueError, match="imaginary"):
        bounds.real_signal(A, x, 1)
    with pytest.raises(ValueError, match="amplitudes has 1 entries"):
        bounds.harmonic(A, [0.1, 0.2], [1], 1)


def test_an_operator_too_large_to_form_has_the_bound_of_its_matrix(monkeypatch):
    A = pp.CodedDiffraction(pp.model.random_masks((5, 6, 7)))
    x = pp.model.random_signal(42, 1)
    sigmas = np.sqrt(abs(A @ x) ** 2 + 1)
    formed = pp.bounds.complex_signal(A @ np.eye(42), x, sigmas)
    tones = pp.bounds.harmonic(A @ np.eye(42), [0.4], [2j], sigmas)
    monkeypatch.setattr("phasepursuit._models.signal.MAX_FORMED_ENTRIES", 100)
    free = pp.bounds.complex_signal(A, x.reshape(6, 7), sigmas.reshape(A.frame_shape))
    np.testing.assert_allclose(free, formed, atol=1e-9 * formed.max())
    np.testing.assert_allclose(pp.bounds.harmonic(A, [0.4], [2j], sigmas), tones, atol=1e-12)
    with pytest.raises(pp.bounds.UnidentifiableError):
        pp.bounds.complex_signal(pp.CodedDiffraction(np.ones((3, 42))), x, 1)
