import struct

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms

import layercast as lc

SRGB = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
RED_AND_BLUE_SWAPPED = SRGB.replace(b"rXYZ", b"....").replace(b"bXYZ", b"rXYZ").replace(b"....", b"bXYZ")


def linear_grey_profile():
    curve = b"curv" + struct.pack(">III", 0, 1, 0x0100_0000)
    tags = struct.pack(">I4sII", 1, b"kTRC", 144, len(curve))
    return struct.pack(">I", 160) + SRGB[4:16] + b"GRAY" + SRGB[20:128] + tags + curve


@pytest.mark.parametrize("ending", ["jpg", "tif"])
def test_cmyk_keeps_its_colours(tmp_path, ending, caplog):
    Image.new("CMYK", (8, 8), (255, 0, 51, 51)).save(
        path := tmp_path / f"print.{ending}", quality=100 if ending == "jpg" else None
    )
    np.testing.assert_allclose(lc.read_image(path)[0, 0], [0, 204, 163], atol=1)
    assert "CMYK" in caplog.text


def test_a_profile_is_applied_and_alpha_is_kept(tmp_path, caplog):
    Image.new("RGBA", (2, 2), (200, 100, 30, 77)).save(tmp_path / "a.png", icc_profile=RED_AND_BLUE_SWAPPED)
    np.testing.assert_allclose(lc.read_image(tmp_path / "a.png")[0, 0], [30, 100, 200, 77], atol=1)
    assert len(caplog.messages) == 1


def test_a_profile_does_not_cost_depth(tmp_path):
    samples = np.random.default_rng(0).integers(10_000, 65_536, (30, 30, 3), np.uint16)
    tifffile.imwrite(tmp_path / "deep.tif", samples, iccprofile=RED_AND_BLUE_SWAPPED)
    np.testing.assert_allclose(lc.read_image(tmp_path / "deep.tif"), samples[..., ::-1], atol=2)


def test_a_grey_profile_follows_the_srgb_curve(tmp_path):
    ramp = np.arange(1, 256, dtype=np.uint8)[np.newaxis]
    Image.fromarray(ramp).save(tmp_path / "grey.png", icc_profile=linear_grey_profile())
    expected = 255 * (1.055 * (ramp / 255) ** (1 / 2.4) - 0.055)
    np.testing.assert_allclose(lc.read_image(tmp_path / "grey.png"), expected, atol=1)


@pytest.mark.parametrize(("profile", "notices"), [(SRGB, 0), (b"broken", 1)], ids=["srgb", "broken"])
def test_an_srgb_or_broken_profile_changes_nothing(tmp_path, small_photo, profile, notices, caplog):
    Image.fromarray(small_photo).save(tmp_path / "photo.png", icc_profile=profile)
    assert np.array_equal(lc.read_image(tmp_path / "photo.png"), small_photo)
    assert len(caplog.messages) == notices
