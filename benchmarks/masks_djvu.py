"""Cut-outs, pages and `fill`, beside DjVu.

    python benchmarks/masks_djvu.py cutouts|filling OBJECTS
    python benchmarks/masks_djvu.py pages DOCUMENTS [FOLDER_FOR_THE_DECODED_PAGES]

OBJECTS holds NAME.jpg with its mask NAME.png. DOCUMENTS holds pages, and may hold true masks as NAME_GT.tiff.
It needs DjVuLibre's tools, and pbmtojbg from JBIG-KIT.
"""

import argparse
import io
import subprocess
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from codec_pictures import psnr, row, saved
from codec_regions import jbig_size
from PIL import Image

import layercast as lc
from layercast.codec import describe, find_text

SLICES = (74, 87, 100)
"""The ends of c44's own three chunks."""

RATES = (0.5, 1.0, 2.0)


def run(*command):
    subprocess.run(list(map(str, command)), check=True, capture_output=True)


def c44(image, slices, visible=None):
    """The bytes of wavelet data, without the file's headers, and the picture. A mask's black is hidden."""
    Image.fromarray(image).save("in.pnm", "PPM")
    if visible is not None:
        Image.fromarray(visible).save("visible.pbm")
    run("c44", "-slice", slices, *(() if visible is None else ("-mask", "visible.pbm")), "in.pnm", "c44.djvu")
    size = int.from_bytes(Path("c44.djvu").read_bytes().partition(b"BG44")[2][:4])
    return size, shown("c44.djvu", image)


def shown(file, like):
    run("ddjvu", "-format=ppm" if like.ndim == 3 else "-format=pgm", file, "out.pnm")
    return np.array(Image.open("out.pnm"))


def objects(folder, cropped=True):
    for path in sorted(folder.glob("*.jpg")):
        grey, mask = np.asarray(Image.open(path).convert("L")), lc.read_regions(path.with_suffix(".png")) > 0
        rows, columns = np.nonzero(mask)
        box = np.s_[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1] if cropped else ...
        yield grey[box], mask[box]


def lead(grey, mask, slices, peer, transform="auto"):
    """How many dB the object has over the peer's, at the peer's bytes with a JBIG mask."""
    size, theirs = peer(grey, slices, mask)
    data = lc.encode(grey, size + jbig_size(mask), regions=mask, priority={0: 0}, transform=transform)
    return psnr(grey[mask], lc.decode(data).pixels[mask]) - psnr(grey[mask], theirs[mask])


def filled_c44(grey, slices, mask):
    return c44(lc.fill(grey, keep=mask, wavelet="cubic"), slices)


def plain_lead(grey, slices):
    size, theirs = c44(grey, slices)
    return psnr(grey, lc.decode(lc.encode(grey, size, regions=None)).pixels) - psnr(grey, theirs)


def cutouts(folder):
    whole, cropped = list(objects(folder, cropped=False)), list(objects(folder))
    row("dB over c44 and JBIG, at c44's slices", *map(str, SLICES))
    for name, cases, *how in (
        ("whole frame, c44 -mask", whole, c44),
        ("cropped, c44 -mask", cropped, c44),
        ("cropped, c44 after fill", cropped, filled_c44),
        ("the same, transform=masked", cropped, filled_c44, "masked"),
        ("the same, transform=projections", cropped, filled_c44, "projections"),
    ):
        row(name, *(np.mean([lead(*case, slices, *how) for case in cases]) for slices in SLICES))
    row("cropped, no mask", *(np.mean([plain_lead(grey, n) for grey, _ in cropped]) for n in SLICES))
    for name, cases in (("whole frame", whole), ("cropped", cropped)):
        figures = [[c44(grey, slices, mask)[0] for slices in SLICES] for grey, mask in cases]
        row(f"bytes of c44 -mask, {name}", *np.mean(figures, axis=0), digits=0)


def openjpeg(grey, size):
    file = saved(grey, "JPEG2000", no_jp2=True, irreversible=True, quality_layers=[grey.size / size])
    return len(file), np.asarray(Image.open(io.BytesIO(file)))


def filling(folder):
    """The PSNR in the object when OpenJPEG codes the cropped picture, by what lies around the object."""
    surroundings = {
        "the photograph": lambda grey, _: grey,
        "the object's mean": lambda grey, mask: np.where(mask, grey, np.uint8(grey[mask].mean())),
        "fill, rounds=0": lambda grey, mask: lc.fill(grey, keep=mask, rounds=0),
        "fill, form=plain": lambda grey, mask: lc.fill(grey, keep=mask, form="plain"),
        "fill": lambda grey, mask: lc.fill(grey, keep=mask),
    }
    row("bits for each pixel of the object", *map(str, RATES))
    for name, surround in surroundings.items():
        curves = []
        for grey, mask in objects(folder):
            filled, sizes = surround(grey, mask), np.multiply(RATES, mask.sum() / 8)
            files = [openjpeg(filled, size) for size in (0.9 * sizes[0], *sizes, 1.1 * sizes[-1])]
            scores = [psnr(grey[mask], picture[mask]) for _, picture in files]
            curves.append(np.interp(np.log(sizes), np.log([size for size, _ in files]), scores))
        row(name, *np.mean(curves, axis=0))


def djvu_pages(page, text):
    """DjVuLibre finds no text itself, so it is given this mask. Its usual background is a third the size."""
    Image.fromarray(page).save("page.ppm")
    Image.fromarray(~text).save("text.pbm")
    run("cjb2", "text.pbm", "text.djvu")
    run("djvumake", "usual.djvu", "Sjbz=text.djvu", "PPM=page.ppm")
    run("djvuextract", "usual.djvu", "FG44=ink.iw4")
    c44(page, SLICES[1], ~text)
    run("djvuextract", "c44.djvu", "BG44=paper.iw4")
    run("djvumake", "full.djvu", "Sjbz=text.djvu", "FG44=ink.iw4", "BG44=paper.iw4")
    return [(Path(file).stat().st_size, shown(file, page)) for file in ("usual.djvu", "full.djvu")]


def pages(folder, keep_in=None):
    row("page", "bytes", "DjVu", "regions=text", "regions=None", "transform for text")
    for path in sorted([*folder.glob("*.png"), *folder.glob("*.jpg")]):
        page = lc.read_image(path)
        text = find_text(page) > 0
        if (truth := path.with_name(f"{path.stem}_GT.tiff")).exists():
            ink = lc.read_image(truth) == 0
            row(f"{path.name}, F-measure of the mask", 2 * (text & ink).sum() / (text.sum() + ink.sum()))
        for name, (size, theirs) in zip(("usual", "full"), djvu_pages(page, text), strict=True):
            ours, plain = (lc.encode(page, size, regions=regions) for regions in ("text", None))
            pictures = theirs, lc.decode(ours).pixels, lc.decode(plain).pixels
            scores = [psnr(page, picture) for picture in pictures]
            row(f"{path.name}, {name}", str(size), *scores, describe(ours)["transform"])
            if keep_in:
                Image.fromarray(np.hstack([page, *pictures])).save(keep_in / f"{path.stem}-{name}.png")


if __name__ == "__main__":
    tables = {table.__name__: table for table in (cutouts, filling, pages)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("table", choices=tables)
    parser.add_argument("folders", nargs="+", type=lambda name: Path(name).resolve())
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch, chdir(scratch):
        tables[arguments.table](*arguments.folders)
