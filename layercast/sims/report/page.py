"""The report's HTML. It has no scripts and loads nothing, and all text passes through one escape."""

import io
from base64 import b64encode
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from pathlib import Path

from layercast.core.text import printable
from layercast.sims.report.grouping import contests, grouped, joined
from layercast.sims.sweep.samples import read_sample
from layercast.sims.sweep.study import Study
from layercast.sims.sweep.summary import LISTED_ALWAYS, Summary, complaints
from layercast.sims.sweep.tasks import SAMPLE_TRIALS
from layercast.sims.wording import figure, interval

POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
SAMPLE_ROWS = 4
SAMPLE_QUALITY = 92
LISTED = (*LISTED_ALWAYS, "outline_iou", "first_picture_seconds")

HOW_TO_READ = (
    "Bands, bars and small figures are 95% confidence intervals over the channel's draws, for these "
    "pictures. They allow for outages too rare to have been met, so they reach further down than up. A trial "
    "with no picture is scored as mid-grey. A dotted line is the same codec at the channel's capacity, with "
    "no overhead."
)


class Markup(str):
    """Text that is HTML already."""


def tag(name: str, /, *children: object, **attributes: str) -> Markup:
    settings = "".join(f' {key.replace("_", "-")}="{escape(value)}"' for key, value in attributes.items())
    inside = "".join(child if isinstance(child, Markup) else escape(printable(child)) for child in children)
    return Markup(f"<{name}{settings}>" + ("" if name in ("img", "meta") else f"{inside}</{name}>"))


def page(
    folder: Path, study: Study, summaries: Sequence[Summary], plots: Mapping[str, Sequence[bytes]]
) -> str:
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=POLICY),
        tag("meta", name="viewport", content="width=device-width"),
        tag("title", study.title),
        tag("style", Markup(Path(__file__).with_suffix(".css").read_text(encoding="utf-8"))),
    )
    body = [*_opening(study, summaries)]
    for heading, images in plots.items():
        body += [tag("h2", heading), tag("section", *(_image(each, "png", heading) for each in images))]
    body += [*_samples(folder, study, summaries), tag("h2", "Scores"), *_scores(summaries)]
    body += [tag("h2", "Pictures"), tag("p", ", ".join(study.pictures))]
    return "<!doctype html>\n" + tag("html", head, tag("body", *body), lang="en")


def _opening(study: Study, summaries: Sequence[Summary]) -> Iterator[Markup]:
    yield tag("h1", study.title)
    yield tag("p", " ".join(study.description.split()))
    least, most = (pick(each.trials for each in summaries) for pick in (min, max))
    trials = f"{least:,}" + f" to {most:,}" * (least < most)
    count = len(study.pictures)
    yield tag(
        "p",
        f"{count:,} picture{'s' * (count > 1)}, with {trials} trials of each at each point. Rivals meet the "
        f"same draws of the channel, from seed {study.effort.seed}. Made by layercast {study.version}.",
    )
    yield tag("p", HOW_TO_READ)
    if unfinished := len(study.points) - len(summaries):
        notice = (
            f"{unfinished:,} of {len(study.points):,} points failed or are not finished, and are left out."
        )
        yield tag("aside", tag("p", notice), *(tag("p", line) for line in complaints(study)))


def _samples(folder: Path, study: Study, summaries: Sequence[Summary]) -> Iterator[Markup]:
    yield tag("h2", "Sample pictures")
    yield tag("p", f"{study.pictures[0]}, as the median of its first {len(SAMPLE_TRIALS)} trials left it.")
    for about, rivals in contests(summaries, SAMPLE_ROWS).items():
        yield tag("h3", about)
        yield tag("section", *(_sample(folder, each) for each in rivals))


def _sample(folder: Path, summary: Summary) -> Markup:
    if (sample := read_sample(folder, summary.point.keys[0])) is None:
        return Markup()
    (image, psnr), file, rival = sample, io.BytesIO(), summary.point.rival
    image.save(file, "JPEG", quality=SAMPLE_QUALITY, subsampling=0)
    return tag("figure", _image(file.getvalue(), "jpeg", rival), tag("figcaption", f"{rival}: {psnr} dB"))


def _scores(summaries: Sequence[Summary]) -> Iterator[Markup]:
    names = [name for name in LISTED if any(name in each.scores for each in summaries)]
    for rival, group in grouped(summaries, lambda each: joined(each.point.rival, each.point.budget)).items():
        rows = (
            [each.point.channel, f"{each.trials:,}", *(_score(each, name) for name in names)]
            for each in group
        )
        yield tag("h3", rival)
        yield tag("p", f"The plan is {group[0].point.planning}. ", tag("code", group[0].point.settings))
        yield _table(["channel", "trials", *names], rows)


def _score(summary: Summary, name: str) -> Markup:
    if (score := summary.scores.get(name)) is None:
        return Markup()
    return tag("span", figure(name, score.value), tag("small", interval(name, score)))


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Markup:
    lines = (tag("tr", tag("th", first), *(tag("td", cell) for cell in rest)) for first, *rest in rows)
    return tag("div", tag("table", tag("tr", *(tag("th", each) for each in headings)), *lines))


def _image(data: bytes, kind: str, about: str) -> Markup:
    return tag("img", src=f"data:image/{kind};base64,{b64encode(data).decode()}", alt=printable(about))
