import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

import layercast as lc
from layercast.codec import describe, find_text


def scanned(page):
    """Blurred, noisy, and lit from one side."""
    light = np.linspace(0.55, 1, page.shape[1])[:, None]
    noise = np.random.default_rng(0).normal(0, 3, page.shape)
    return (light * gaussian_filter(page.astype(float), (0.6, 0.6, 0)) + noise).clip(0, 255).astype(np.uint8)


@pytest.mark.parametrize(
    "change",
    [np.copy, scanned, np.invert, lambda page: page[..., 1] * np.uint16(257)],
    ids=["as it is", "scanned", "light on dark", "deep grey"],
)
def test_text_is_found(page, letters, change):
    found = find_text(change(page)) == 1
    assert (found & letters).sum() / (found | letters).sum() > 0.8


@pytest.mark.parametrize("shape", [(1, 1), (1, 30), (40, 50, 3)])
def test_a_blank_page_is_one_region(shape, caplog):
    shown = lc.decode(lc.encode(np.full(shape, 230, np.uint8), regions="text"))
    assert "no text was found" in caplog.text
    assert not shown.regions.any()
    assert (shown.pixels == 230).all()


def test_the_background_is_coded_beneath_exact_text(page, psnr):
    streams = [lc.encode(page, 1800, regions="text", transform=each) for each in ("auto", "symmetric")]
    beneath, cut, plain = map(lc.decode, (*streams, lc.encode(page, 1800, regions=None)))
    assert describe(streams[0])["transform"] == "projections"
    assert (beneath.regions == find_text(page)).all()
    assert psnr(page, beneath.pixels) > psnr(page, cut.pixels) + 0.5
    assert psnr(page, beneath.pixels) > psnr(page, plain.pixels) + 5


def test_text_costs_less_without_descriptors(page):
    def least_size(**options):
        with pytest.raises(lc.BudgetError, match="outline need") as refusal:
            lc.encode(page, 100, regions="text", **options)
        return int(str(refusal.value).split()[-1])

    assert least_size() < 0.9 * least_size(outline_levels=2)


def test_a_page_crosses_a_link(page, psnr):
    sender, receiver = lc.Sender(page, packets=12, regions="text", expect="loss:0.2"), lc.Receiver()
    for packet in list(sender)[1:]:
        receiver.feed(packet)
    assert (receiver.picture().regions == find_text(page)).all()
    assert psnr(page, receiver.picture().pixels) > 30
