"""Scores as people read them."""

from layercast.sims.estimates import Estimate

FORMATS = {
    "outage": ".2%",
    "concealed": ".2%",
    "ssim": ".4f",
    "ms_ssim": ".4f",
    "outline_iou": ".3f",
    "delivered_bytes": ",.0f",
}


def figure(name: str, value: float | None) -> str:
    return "" if value is None else format(value, "z" + FORMATS.get(name, ".2f"))


def interval(name: str, score: Estimate) -> str:
    return " to ".join(figure(name, end) for end in score.interval or ())
