import csv
import json
from html.parser import HTMLParser
from pathlib import Path

from PIL import Image

from layercast.sims.report import style

PICTURE = "=1+1;@a, 'b' &lt; $x^$.png"
RIVAL = '-<script>"$\\frac$"</script>\nz'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_report_stands_alone_and_names_stay_text(run, monkeypatch):
    monkeypatch.setattr(style, "DOTS_AN_INCH", 40)
    Path("photo.png").rename(PICTURE)
    Path("a.toml").write_text(
        f"""
        pictures = {json.dumps(PICTURE)}
        channel = ["loss:0.1", "loss:0.3"]
        trials = 4
        packets = 8
        expect = "loss:0.1"
        [[rival]]
        name = {json.dumps(RIVAL)}
        regions = "mask.png"
        [[rival]]
        name = "too small"
        packets = 1
        packet_size = 16
        """
    )
    run("sweep a.toml -o out --workers 1", status=1)
    row = next(csv.DictReader(Path("out/results.csv").read_text().splitlines()))
    shown_rival = RIVAL.replace("\n", "\\n")
    assert (row["picture"], row["rival"]) == ("'" + PICTURE, "'" + shown_rival)

    Path("out/plots").mkdir()
    for name in "psnr-9.pdf", "mine-1.pdf":
        Path("out/plots", name).touch()
    files = list(map(Path, run("report out --json").report["plots"]))
    assert set(Path("out/plots").iterdir()) == {*files, Path("out/plots/mine-1.pdf")}
    assert {file.stem.rpartition("-")[0] for file in files} == {
        *("psnr", "mean_psnr", "time", "regions", "protection", "bytes")
    }
    for file in files:
        if file.suffix == ".png":
            Image.open(file).verify()
            assert file.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
    page = Page("out/report.html")
    assert "script" not in page.tags
    assert len(page.links) == len(files) // 2 + 2
    assert all(link.startswith("data:image/") for link in page.links)
    for text in PICTURE, shown_rival, "fixed, for loss:0.1", "2 of 4 points failed", "too small, packets=1":
        assert text in page.text


def test_a_folder_without_a_sweep_is_refused(run):
    assert "holds no sweep.json" in run("report .", status=2).err
    Path("sweep.json").write_text("[1]")
    assert "is damaged" in run("report .", status=2).err
