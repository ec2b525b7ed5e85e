"""From a channel's name, such as "burst:loss=0.1,length=4+bits:1e-4", to its model."""

import math
import re
from dataclasses import MISSING, fields
from functools import partial
from typing import Any

from layercast.channel.bits import BitFlips
from layercast.channel.chain import Chain, Range, Recipe
from layercast.channel.loss import BurstLoss, GilbertElliott, IndependentLoss
from layercast.channel.modem import GaussianNoise, Rayleigh, Rician
from layercast.channel.plugged import PluggedStage
from layercast.channel.stage import Clean
from layercast.channel.timing import Delay, Duplicate, Shuffle
from layercast.channel.trace import Trace
from layercast.channel.trace_file import read_trace
from layercast.core.channel import ChannelModel
from layercast.core.errors import InputError, unknown_name
from layercast.core.plugins import REFERENCE, check_role, load_plugin, plays, plugin_name

STAGES: dict[str, Any] = {
    "clean": Clean,
    "loss": IndependentLoss,
    "burst": BurstLoss,
    "gilbert": GilbertElliott,
    "trace": Trace,
    "bits": BitFlips,
    "awgn": GaussianNoise,
    "rayleigh": Rayleigh,
    "rician": Rician,
    "shuffle": Shuffle,
    "duplicate": Duplicate,
    "delay": Delay,
}
MODEMS = (GaussianNoise, Rayleigh, Rician)
WORD_KEYS = ("modulation", "fading")
SPELLINGS = {"fading=doppler=": "doppler=", "qam16": "16qam", "qam64": "64qam"}
NEGLIGIBLE = 1e-100  # Products of smaller numbers would round to 0, and then be divided by.
UNITS = {"snr": "db", "ebn0": "db", "ms": "ms", "jitter": "ms"}

# A plus joins stages only ahead of a name: it may also sit in a number or in a trace's file name.
_JOINT = re.compile(r"\+(?=\s*[A-Za-z][\w-]*\s*(?:[:=+]|$)|\s*[\w.~/\\-]+:[A-Za-z_])")


def parse_channel(name: str | ChannelModel) -> ChannelModel:
    """The model that a name, or a plug-in's class or instance, stands for. docs/channels.md lists names."""
    if isinstance(name, Chain):
        return name
    if plays(name, "channel"):
        return Chain(plugin_name(name), (Recipe(partial(PluggedStage.make, name), {}),))
    if not isinstance(name, str):
        raise InputError(f"a channel is a name such as 'loss:0.1', not {name!r}")
    recipes = [_parse_stage(text.strip()) for text in _JOINT.split(name)]
    if sum(recipe.kind in MODEMS for recipe in recipes) > 1:
        raise InputError(f"channel {name!r} has two modems: keep one (rayleigh and rician include the noise)")
    # The modem must meet the sender's own bytes, to read their prefix; and lost packets take airtime too.
    recipes.sort(key=lambda recipe: recipe.kind not in MODEMS)
    return Chain(name.strip(), tuple(recipes))


def _parse_stage(text: str) -> Recipe:
    word, _, arguments = (part.strip() for part in text.partition(":"))
    if (kind := STAGES.get(word.lower())) is None:
        plugin, arguments = _plugin_in(text)
    try:
        if kind is None:
            recipe = Recipe(partial(PluggedStage.make, plugin), _plugin_settings(arguments))
        else:
            recipe = Recipe(kind, _trace_settings(arguments) if kind is Trace else _settings(kind, arguments))
        recipe.check()
    except InputError as error:
        raise InputError(f"channel {text!r}: {error}") from error
    return recipe


def _plugin_in(text: str) -> tuple[object, str]:
    """The plug-in that opens a stage's text, and the settings after it."""
    reference = REFERENCE.match(text)
    if reference and text[reference.end() :][:1] in ("", ":"):
        name, arguments = reference[0], text[reference.end() + 1 :]
    else:
        name, _, arguments = text.partition(":")
    plugin = load_plugin(name.strip(), "channel", built_in=STAGES)
    check_role(plugin, "channel")
    return plugin, arguments


def _plugin_settings(arguments: str) -> dict[str, object]:
    """Whole numbers stay whole, and whatever is not a number or a range stays text."""
    settings: dict[str, object] = {}
    for item in filter(str.strip, arguments.split(",")):
        key, equals, value = (part.strip() for part in item.partition("="))
        if not equals:
            raise InputError(f"a plug-in's settings are KEY=VALUE, not {key!r}")
        try:
            settings[key] = (
                int(value) if value.removeprefix("-").isdecimal() else _number_or_range(key, value)
            )
        except InputError:
            settings[key] = value
    return settings


def _trace_settings(file_name: str) -> dict[str, object]:
    if not file_name:
        raise InputError("name a file, as in trace:losses.txt")
    return {"lost": read_trace(file_name)}


def _settings(kind: Any, arguments: str) -> dict[str, object]:
    keys = [field.name for field in fields(kind)]
    if arguments and not keys:
        raise InputError("it takes no settings")
    settings: dict[str, object] = {}
    arguments = arguments.lower()
    for spelling, usual in SPELLINGS.items():
        arguments = arguments.replace(spelling, usual)
    for place, item in enumerate(filter(str.strip, arguments.split(","))):
        key, equals, value = (part.strip() for part in item.partition("="))
        if not equals:
            if place > 0:
                raise InputError(f"{key!r} needs a key ({', '.join(keys)}); decimals take a point, as in 0.1")
            key, value = keys[0], key
        if key not in keys:
            raise unknown_name("key", key, keys)
        if key in settings:
            raise InputError(f"{key} is given twice")
        settings[key] = value if key in WORD_KEYS else _number_or_range(key, value)
    if missing := [
        field.name for field in fields(kind) if field.default is MISSING and field.name not in settings
    ]:
        raise InputError(f"give {missing[0]}=")
    return settings


def _number_or_range(key: str, text: str) -> float | Range:
    low, dots, high = text.partition("..")
    if not dots:
        return _number(key, text)
    if high.startswith("."):
        raise InputError(f"a range has two dots, as in 0..0.5, not {text!r}")
    if high.endswith("%") and not low.rstrip().endswith("%"):
        low += "%"
    ends = sorted((_number(key, low), _number(key, high)))
    return Range(*ends) if ends[0] < ends[1] else ends[0]


def _number(key: str, text: str) -> float:
    digits = text.strip().removesuffix(UNITS.get(key, "%"))
    try:
        value = float(digits) / (100 if "%" in text else 1)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{key} must be a number or a range such as 0..0.5, not {text!r}")
    return value if abs(value) > NEGLIGIBLE else 0.0
