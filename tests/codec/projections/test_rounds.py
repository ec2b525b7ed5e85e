import numpy as np
import pytest
import pywt

from layercast.codec.projections.cancelled import cancelled_wavelets, energy_shares
from layercast.codec.projections.filling import WAVELETS
from layercast.codec.projections.forms import MultiScale, Plain
from layercast.codec.projections.pyramid import decompose
from layercast.codec.projections.rounds import RUNAWAY, Pace, project
from layercast.codec.subbands.lifting import CDF_9_7, subband


@pytest.fixture
def plane(page):
    return page[..., 1].astype(np.float32)


@pytest.mark.parametrize("level", [1, 2, 3])
@pytest.mark.parametrize(("orientation", "name"), [(1, "ad"), (2, "da"), (3, "dd")])
def test_shares_of_energy_match_pywavelets(letters, level, orientation, name):
    shares = subband(energy_shares(letters, CDF_9_7, level), orientation)
    for cell in ((5, 6), (8, 9), (10, 7)):
        bands = pywt.wavedecn(np.zeros(letters.shape), "bior4.4", "periodization", level)
        bands[1][name][cell] = 1
        energy = pywt.waverecn(bands, "bior4.4", "periodization") ** 2
        assert shares[cell] == pytest.approx(energy[letters].sum() / energy.sum(), abs=1e-4)


def test_wavelets_are_cancelled_from_half_their_energy():
    hidden = np.tile(np.arange(64) > 32, (64, 1))
    for flags in cancelled_wavelets(hidden, CDF_9_7, 3):
        across = subband(flags, 1)
        assert (across == (np.arange(across.shape[1]) >= across.shape[1] // 2)).all()
        assert not subband(flags, 0).any()


@pytest.mark.parametrize("overshoot", [0.7, 1, 1.5])
def test_the_rounds_converge_on_the_solution_of_the_linear_system(overshoot):
    """With as many wavelets cancelled as pixels hidden, there is only one."""
    plane, hidden = (
        np.random.default_rng(0).normal(0, 50, (12, 12)).astype(np.float32),
        np.zeros((12, 12), bool),
    )
    hidden[3:6:2, 3:8:2] = True
    flags = np.hstack([hidden[:, ::2], hidden[:, 1::2]])
    impulses = np.eye(144, dtype=np.float32).reshape(-1, 12, 12)
    analysis = np.array([decompose(impulse, CDF_9_7, 1)[0][flags] for impulse in impulses]).T
    known = analysis[:, ~hidden.ravel()] @ plane[~hidden]
    solution = np.linalg.solve(analysis[:, hidden.ravel()], -known)
    project(plane, hidden, [flags], CDF_9_7, Pace(overshoot, 300, 1e-6))
    np.testing.assert_allclose(plane[hidden], solution, atol=0.02)


def test_the_rounds_stop_when_they_converge_and_sooner_with_overshoot(plane, letters):
    plain, overshot = (
        Plain(letters, CDF_9_7, 3, Pace(each, 200, 0.05)).fill(plane.copy()) for each in (1, 1.5)
    )
    assert plain == sorted(plain, reverse=True)
    assert plain[-1] <= 0.05 * plain[0] < plain[-2]
    assert len(overshot) < len(plain)


@pytest.mark.parametrize("form", [Plain, MultiScale])
def test_hidden_wavelets_vanish_and_visible_pixels_stay(plane, letters, form):
    (flags,), filled = cancelled_wavelets(letters, CDF_9_7, 1), plane.copy()
    form(letters, CDF_9_7, 3, Pace(rounds=30)).fill(filled)
    before, after = (np.abs(decompose(each, CDF_9_7, 1)[0][flags]).mean() for each in (plane, filled))
    assert after < before / 10
    assert (filled[~letters] == plane[~letters]).all()


def test_rounds_that_run_away_change_nothing(plane):
    hidden, filled = np.random.default_rng(0).random(plane.shape) < 0.5, plane.copy()
    distances = Plain(hidden, WAVELETS["5/3"], 5, Pace(1.99, 500)).fill(filled)
    assert distances[-1] > RUNAWAY * distances[0]
    assert (filled == plane).all()
