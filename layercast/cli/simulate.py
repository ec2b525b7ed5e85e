"""`layercast simulate`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from layercast.channel import parse_channel
from layercast.cli.codec_flags import CodecFlags
from layercast.cli.compiling import uses_kernels
from layercast.cli.console import finish, status_line
from layercast.cli.flags import Json, check_at_least
from layercast.cli.send_flags import SendFlags
from layercast.cli.tables import table
from layercast.media import find_pictures, read_image
from layercast.sender import Sender
from layercast.sims.scores import Tally, mean_scores
from layercast.sims.trials import Experiment, trial_generator


@uses_kernels
def simulate(
    sources: Annotated[list[Path], Parameter(name="IN")],
    /,
    *,
    channel: Annotated[str, Parameter(metavar="CHANNEL")],
    trials: int = 100,
    seed: int = 0,
    sending: SendFlags = SendFlags(),
    coding: CodecFlags = CodecFlags(),
    as_json: Json = False,
) -> None:
    """
    Args:
        sources: Pictures, or folders of them.
        channel: Stages joined with +, such as loss:0..0.5, burst:loss=0.1,length=4 or awgn:snr=7.
        trials: Transmissions of each picture.
        seed: The same seed gives the same draws of the channel, whatever the other options.
    """
    check_at_least("--trials", trials, 1)
    check_at_least("--seed", seed, 0)
    model = parse_channel(channel)
    sending = replace(sending, expect=sending.expect or channel)
    pictures: list[dict[str, Any]] = []
    scores = []
    with status_line() as show:
        for number, path in enumerate(find_pictures(sources)):
            image = read_image(path)
            sender = Sender(image, **sending.keywords(image), **coding.keywords(image))
            experiment, tally = Experiment(image, list(sender), model), Tally()
            for trial in range(trials):
                tally += experiment.trial(trial_generator(seed, number, trial))
                show(f"{path.name}: trial {trial + 1:,} of {trials:,}")
            assert sender.plan.psnr is not None
            scores.append(tally.scores() | {"predicted_psnr": sender.plan.psnr})
            pictures.append({"path": path, **scores[-1], "plan": sender.plan.describe()})

    mean = mean_scores(scores)
    settings = {"trials": trials, "channel": channel, "expect": sending.expect, "seed": seed}
    rows = [
        (each["path"].name, each["plan"]["scheme"], each["plan"]["packets"], *_figures(each))
        for each in pictures
    ]
    if len(pictures) > 1:
        rows.append(("mean", "", "", *_figures(mean)))
    finish(
        {**mean, **settings, "pictures": pictures},
        as_json,
        f"{trials:,} trials over {channel}, planned for {sending.expect}; PSNR in dB",
        table(("picture", "scheme", "packets", "predicted", "psnr", "mean_psnr", "outage"), rows, left=2),
    )


def _figures(scores: dict[str, Any]) -> list[str]:
    return [
        *(f"{scores[name]:.2f}" for name in ("predicted_psnr", "psnr", "mean_psnr")),
        f"{scores['outage']:.1%}",
    ]
