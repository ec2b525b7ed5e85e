from base64 import b64decode

import numpy as np
import png
import pytest
import tifffile
from PIL import Image, ImageOps

import layercast as lc


def noise(*shape, dtype=np.uint8):
    return np.random.default_rng(0).integers(0, np.iinfo(dtype).max + 1, shape, dtype)


def write_png(path, samples, **settings):
    with path.open("wb") as file:
        writer = png.Writer(samples.shape[1], samples.shape[0], **settings)
        writer.write(file, samples.reshape(len(samples), -1).tolist())
    return path


def assert_reads_as(path, expected):
    np.testing.assert_array_equal(lc.read_image(path), expected, strict=True)


@pytest.mark.parametrize("kind", ["JPEG", "GIF"])
def test_a_grey_picture_under_a_wrong_ending_is_what_a_viewer_shows(tmp_path, kind):
    ramp = np.arange(0, 240, 2, dtype=np.uint8).reshape(6, 20)
    Image.fromarray(ramp).save(tmp_path / "wrong.PNG", kind)
    assert np.abs(np.atleast_3d(lc.read_image(tmp_path / "wrong.PNG")) - 1.0 * ramp[..., None]).max() < 8


@pytest.mark.parametrize(("gamma", "notices"), [(1.0, 1), (0.45455, 0)])
def test_an_unusual_gamma_is_not_applied_and_that_is_said(tmp_path, gamma, notices, caplog):
    with (tmp_path / "grey.png").open("wb") as file:
        png.Writer(2, 1, greyscale=True, gamma=gamma).write(file, [[50, 100]])
    assert lc.read_image(tmp_path / "grey.png").tolist() == [[50, 100]]
    assert len(caplog.messages) == notices


@pytest.mark.parametrize("kind", ["PNG", "TIFF", "WEBP", "BMP", "PPM"])
@pytest.mark.parametrize("name", ["été à la mer.PNG", "wrong.jpg", "bare"])
def test_the_format_is_told_by_the_contents(tmp_path, kind, name, caplog):
    pixels = noise(9, 7, 3)
    Image.fromarray(pixels).save(tmp_path / name, kind, lossless=True)
    assert_reads_as(str(tmp_path / name), pixels)
    assert not caplog.messages


@pytest.mark.parametrize("shape", [(1, 1), (97, 1), (1, 97, 3), (7, 1658, 3), (255, 129, 4)])
def test_odd_sizes_keep_their_shape(tmp_path, shape):
    Image.fromarray(noise(*shape)).save(tmp_path / "odd.png")
    assert_reads_as(tmp_path / "odd.png", noise(*shape))


@pytest.mark.parametrize("ending", ["png", "gif", "bmp"])
def test_a_palette_gives_its_colours(tmp_path, ending):
    palette, indices = noise(16, 3), noise(9, 7) % 16
    image = Image.fromarray(indices)
    image.putpalette(palette.tobytes())
    image.save(path := tmp_path / f"palette.{ending}")
    assert_reads_as(path, palette[indices])


@pytest.mark.parametrize("bits", [1, 2, 4])
def test_shallow_interlaced_grey_fills_the_range(tmp_path, bits):
    samples = noise(9, 7) % 2**bits
    path = write_png(tmp_path / "grey.png", samples, greyscale=True, bitdepth=bits, interlace=True)
    assert_reads_as(path, samples * (255 // (2**bits - 1)))


@pytest.mark.parametrize("ending", ["jpg", "png", "tif", "webp"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_orientation_is_applied_once(tmp_path, ending, orientation, caplog):
    exif = Image.Exif()
    exif[0x0112] = orientation
    Image.fromarray(noise(9, 7, 3)).save(path := tmp_path / f"turned.{ending}", exif=exif)
    with Image.open(path) as image:
        assert_reads_as(path, np.asarray(ImageOps.exif_transpose(image)))
    assert len(caplog.messages) == (orientation > 1)


@pytest.mark.parametrize("interlace", [False, True])
@pytest.mark.parametrize(("channels", "shown"), [(1, 0), (2, [0, 0, 0, 1]), (3, ...), (4, ...)])
def test_png_keeps_16_bits(tmp_path, channels, shown, interlace):
    samples = noise(9, 7, channels, dtype=np.uint16)
    settings = {"greyscale": channels < 3, "alpha": channels % 2 == 0, "interlace": interlace}
    assert_reads_as(write_png(tmp_path / "deep.png", samples, bitdepth=16, **settings), samples[:, :, shown])


@pytest.mark.parametrize("compression", [None, "zlib"])
@pytest.mark.parametrize("byteorder", "<>")
@pytest.mark.parametrize("layout", ["grey", "negative", "rgb", "rgba", "planes", "turned"])
def test_tiff_keeps_16_bits(tmp_path, layout, byteorder, compression):
    rgba = noise(9, 7, 4, dtype=np.uint16)
    rgb, grey = rgba[..., :3], rgba[..., 0]
    stored, expected, settings = {
        "grey": (grey, grey, {}),
        "negative": (~grey, grey, {"photometric": "miniswhite", "byteorder": "<"}),
        "rgb": (rgb, rgb, {}),
        "rgba": (rgba, rgba, {"extrasamples": ["unassalpha"]}),
        "planes": (np.moveaxis(rgb, 2, 0), rgb, {"photometric": "rgb", "planarconfig": "separate"}),
        "turned": (np.rot90(rgb), rgb, {"extratags": [(0x0112, "H", 1, 6)]}),
    }[layout]
    tifffile.imwrite(
        tmp_path / "deep.tif", stored, compression=compression, **{"byteorder": byteorder} | settings
    )
    assert_reads_as(tmp_path / "deep.tif", expected)


@pytest.mark.parametrize("byteorder", "<>")
@pytest.mark.parametrize("compression", [None, "zlib"])
@pytest.mark.parametrize(
    ("dtype", "channels"),
    [("f4", 1), ("f8", 1), ("f4", 3), ("f8", 4), ("u2", 2), ("i2", 1), ("i4", 1), ("i8", 1)],
)
def test_tiff_as_scientific_programs_save_it(tmp_path, dtype, channels, compression, byteorder):
    samples = noise(9, 7, channels, dtype=np.uint16) // 2
    stored = (samples / 65_535 if dtype[0] == "f" else samples).astype(dtype).squeeze()
    colours = {"photometric": "rgb" if channels > 2 else "minisblack"}
    alpha = {"extrasamples": ["unassalpha"]} if channels % 2 == 0 else {}
    tifffile.imwrite(
        tmp_path / "wide.tif", stored, byteorder=byteorder, compression=compression, **colours | alpha
    )
    assert_reads_as(tmp_path / "wide.tif", samples[..., [0, 0, 0, 1]] if channels == 2 else samples.squeeze())


def test_a_fourth_plane_that_is_no_alpha_hides_nothing(tmp_path):
    planes = noise(4, 9, 7, dtype=np.uint16)
    settings = {"photometric": "rgb", "planarconfig": "separate", "extrasamples": ["unspecified"]}
    tifffile.imwrite(tmp_path / "infrared.tif", planes, **settings)
    assert_reads_as(tmp_path / "infrared.tif", np.dstack(planes[:3]))


def test_signed_bytes_are_refused(tmp_path):
    tifffile.imwrite(tmp_path / "signed.tif", np.array([[-128, 0], [-1, 127]], np.int8))
    with pytest.raises(lc.InputError, match="signed bytes"):
        lc.read_image(tmp_path / "signed.tif")


def test_a_tiff_of_many_bands_is_refused(tmp_path):
    bands = noise(9, 7, 5, dtype=np.uint16)
    tifffile.imwrite(tmp_path / "bands.tif", bands, photometric="minisblack", planarconfig="contig")
    with pytest.raises(lc.InputError, match="neither grey nor RGB"):
        lc.read_image(tmp_path / "bands.tif")


def test_deep_colour_in_jpeg_2000_is_refused(tmp_path):
    Image.fromarray(pixels := noise(9, 7, 3)).save(path := tmp_path / "deep.j2k")
    assert_reads_as(path, pixels)
    path.write_bytes(path.read_bytes().replace(bytes([7, 1, 1] * 3), bytes([15, 1, 1] * 3)))
    with pytest.raises(lc.InputError, match="over 8 bits"):
        lc.read_image(path)


GREY_AVIF_OF_10_BITS = """
AAAAIGZ0eXBhdmlmAAAAAGF2aWZtaWYxbWlhZk1BMUIAAAD5bWV0YQAAAAAAAAAvaGRscgAAAAAAAAAAcGljdAAAAAAAAAAAAAAAAFBpY3R1
cmVIYW5kbGVyAAAAAA5waXRtAAAAAAABAAAAHmlsb2MAAAAARAAAAQABAAAAAQAAASEAAAAeAAAAKGlpbmYAAAAAAAEAAAAaaW5mZQIAAAAA
AQAAYXYwMUNvbG9yAAAAAGppcHJwAAAAS2lwY28AAAAUaXNwZQAAAAAAAABAAAAAQAAAABBwaXhpAAAAAAMKCgoAAAAMYXYxQ4EATAAAAAAT
Y29scm5jbHgAAgACAAIAAAAAF2lwbWEAAAAAAAAAAQABBAECgwQAAAAmbWRhdAoLAgAABVV//Gr5wEAyDxAAugILLFFBAAAIAJXXuA==
"""


def test_an_avif_that_loses_depth_says_so(tmp_path, caplog):
    Image.new("RGB", (64, 64), (99, 99, 99)).save(path := tmp_path / "grey.avif")
    shallow = lc.read_image(path)
    path.write_bytes(b64decode(GREY_AVIF_OF_10_BITS))
    np.testing.assert_allclose(lc.read_image(path), shallow, atol=2)
    assert ["only 8 bits" in message for message in caplog.messages] == [True]


def test_premultiplied_colours_are_restored(tmp_path):
    stored = np.full((2, 2, 4), [1000, 2000, 3000, 13_107], np.uint16)
    tifffile.imwrite(tmp_path / "faint.tif", stored, photometric="rgb", extrasamples=["assocalpha"])
    assert lc.read_image(tmp_path / "faint.tif")[0, 0].tolist() == [5000, 10_000, 15_000, 13_107]


@pytest.mark.parametrize("white", [1023, 65_535])
@pytest.mark.parametrize(
    ("magic", "shape"), [("P2", (3, 2)), ("P3", (3, 2, 3)), ("P5", (3, 2)), ("P6", (3, 2, 3))]
)
def test_pnm_keeps_its_depth(tmp_path, magic, shape, white):
    samples = noise(*shape, dtype=np.uint16) & white
    body = " ".join(map(str, samples.flat)).encode() if magic < "P4" else samples.astype(">u2").tobytes()
    (path := tmp_path / "deep.pnm").write_bytes(f"{magic}\n# note\n2 3\n{white}\n".encode() + body)
    assert_reads_as(path, np.rint(samples / white * 65_535).astype(np.uint16))


@pytest.mark.parametrize(("bits", "channels"), [(2, 1), (4, 1), (8, 1), (16, 1), (8, 3), (16, 3)])
def test_a_transparent_colour_becomes_alpha(tmp_path, bits, channels):
    samples = np.repeat(np.arange(4).reshape(2, 2, 1), channels, axis=2)
    settings = {"greyscale": channels == 1, "bitdepth": bits, "transparent": (2,) * channels}
    pixels = lc.read_image(write_png(tmp_path / "keyed.png", samples, **settings))
    white = np.iinfo(pixels.dtype).max
    assert pixels[..., 3].tolist() == [[white, white], [0, white]]


def test_a_palette_keeps_its_transparency(tmp_path):
    palette = [(255, 0, 0, 0), (0, 255, 0, 99), (0, 0, 255, 255)]
    path = write_png(tmp_path / "palette.png", np.array([[0, 1, 2]]), palette=palette)
    assert_reads_as(path, np.array([palette], np.uint8))


def test_an_animation_gives_its_first_frame_and_says_so(tmp_path, caplog):
    first, second = (Image.new("RGB", (4, 3), colour) for colour in ("red", "blue"))
    first.save(tmp_path / "moving.gif", save_all=True, append_images=[second])
    assert_reads_as(tmp_path / "moving.gif", np.asarray(first))
    assert "first of its 2 frames" in caplog.text


def test_floating_point_is_converted_only_where_its_range_is_clear(tmp_path):
    tifffile.imwrite(path := tmp_path / "float.tif", np.array([[0, 0.2, 1]], np.float32))
    assert_reads_as(path, np.array([[0, 13_107, 65_535]], np.uint16))
    tifffile.imwrite(path, np.array([[-3, 700]], np.float32))
    with pytest.raises(lc.InputError, match="from -3 to 700"):
        lc.read_image(path)


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "WEBP", "BMP", "GIF", "PPM"])
@pytest.mark.parametrize("share", [0.01, 0.5, 0.9])
def test_a_cut_off_file_is_refused(tmp_path, small_photo, kind, share):
    Image.fromarray(small_photo).save(path := tmp_path / "cut", kind)
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * share)])
    with pytest.raises(lc.InputError, match="cut off"):
        lc.read_image(path)


@pytest.mark.parametrize(
    ("data", "cause"), [(None, "no such file"), (b"", "empty"), (b"text", "not a picture")]
)
def test_what_is_no_picture_is_refused_by_name(tmp_path, data, cause):
    if data is not None:
        (tmp_path / "input.png").write_bytes(data)
    with pytest.raises(lc.InputError, match=rf"input\.png.*{cause}"):
        lc.read_image(tmp_path / "input.png")


def test_a_header_that_claims_too_many_pixels_is_refused(tmp_path):
    (tmp_path / "huge.pgm").write_bytes(b"P5 60000 60000 255\n")
    with pytest.raises(lc.InputError, match="60000x60000 is over the limit"):
        lc.read_image(tmp_path / "huge.pgm")
