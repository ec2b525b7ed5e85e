import numpy as np
import pytest
from scipy.ndimage import gaussian_filter
from skimage.data import astronaut
from skimage.metrics import structural_similarity
from skimage.transform import downscale_local_mean

from layercast.sims.similarity import similarities


def pair(height, width):
    original = astronaut()[:height, :width].transpose(2, 0, 1).astype(float)
    return original, original // 32 * 32


def ssim(first, second):
    paper = {"gaussian_weights": True, "use_sample_covariance": False, "data_range": 255}
    return structural_similarity(first, second, **paper)


def contrast_and_structure(first, second):
    def blur(plane):
        return gaussian_filter(plane, 1.5, radius=5)[5:-5, 5:-5]

    variances = blur(first**2) - blur(first) ** 2 + blur(second**2) - blur(second) ** 2
    covariance = blur(first * second) - blur(first) * blur(second)
    return np.mean((2 * covariance + 7.65**2) / (variances + 7.65**2))


@pytest.mark.parametrize("shape", [(11, 11), (37, 150), (175, 200)])
def test_ssim_agrees_with_scikit_image(shape):
    first, second = pair(*shape)
    expected = np.mean(list(map(ssim, first, second)))
    assert similarities(first, second) == {"ssim": pytest.approx(expected, abs=1e-4)}


def test_ms_ssim_follows_the_papers_formula():
    def of_colour(first, second):
        scales = [[downscale_local_mean(each, 2**level) for each in (first, second)] for level in range(5)]
        terms = [*(contrast_and_structure(*scale) for scale in scales[:4]), ssim(*scales[4])]
        return np.prod(np.power(terms, [0.0448, 0.2856, 0.3001, 0.2363, 0.1333]))

    first, second = pair(176, 208)
    expected = np.mean(list(map(of_colour, first, second)))
    assert similarities(first, second)["ms_ssim"] == pytest.approx(expected, abs=1e-4)


def test_a_picture_narrower_than_the_window_has_neither():
    assert similarities(*pair(10, 300)) == {}
