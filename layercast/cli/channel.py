"""`layercast channel`."""

from contextlib import AsyncExitStack
from dataclasses import asdict, astuple
from functools import partial
from typing import Annotated

import numpy as np
import trio
from cyclopts import Parameter

from layercast.channel import parse_channel
from layercast.channel.relay import Relay
from layercast.cli.flags.common import Json, Supervised, check_at_least
from layercast.cli.flags.links import SOURCE_HELP, CaptureFlags, Target, Timeout, check_target, parse_timeout
from layercast.cli.terminal.console import finish, say
from layercast.cli.terminal.stopping import run_until_stopped, unless_stalled, unless_stopped
from layercast.links import parse_link


def channel(
    *,
    source: Annotated[
        str, Parameter(name="--from", metavar="LINK", help=SOURCE_HELP, allow_leading_hyphen=True)
    ],
    to: Target,
    model: Annotated[str, Parameter(metavar="CHANNEL")],
    seed: int | None = None,
    timeout: Timeout = None,
    capture: CaptureFlags = CaptureFlags(),
    as_json: Json = False,
    supervised: Supervised = False,
) -> None:
    """
    Args:
        model: Stages joined with +, such as loss:0.1, burst:loss=0.1,length=4, bits:1e-3, awgn:snr=7 or
            delay:ms=200,jitter=50.
        seed: Repeat a run's damage. If not given, one is drawn and reported.
    """
    check_at_least("--seed", seed, 0)
    check_target(to, source, as_json)
    seed = int(np.random.default_rng().integers(1 << 32)) if seed is None else seed
    patience = parse_timeout(timeout)
    inbound, outbound = (parse_link(name, capture.framing()) for name in (source, to))
    relay = Relay(parse_channel(model), np.random.default_rng(seed), live=inbound.live)

    async def run(stop: trio.Event) -> None:
        async with unless_stalled(outbound, stop, lambda: astuple(relay.traffic)), AsyncExitStack() as stack:
            inlet = await unless_stopped(partial(stack.enter_async_context, inbound.inlet()), stop)
            outlet = await unless_stopped(partial(stack.enter_async_context, outbound.outlet()), stop)
            if inbound.live:
                say(f"ready: listening on {inlet.address}")
            await relay.run(inlet, outlet, stop, patience)

    run_until_stopped(run, supervised)
    say(
        f"{relay.traffic.received:,} packets in, {relay.traffic.sent:,} out, through {model} with seed {seed}"
    )
    finish({**asdict(relay.traffic), "model": model, "seed": seed}, as_json)
