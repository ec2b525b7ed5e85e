from dataclasses import fields

import pytest

import layercast as lc
from layercast.cli.flags.codec import CodecFlags
from layercast.cli.flags.common import parse_rate
from layercast.cli.flags.sending import SendFlags
from layercast.codec import CodecOptions
from layercast.sender import SendOptions


@pytest.mark.parametrize(("flags", "options"), [(CodecFlags, CodecOptions), (SendFlags, SendOptions)])
def test_every_option_is_a_flag_with_the_same_default(small_photo, flags, options):
    assert {each.name for each in fields(options)} <= {each.name for each in fields(flags)}
    assert vars(options(**flags().keywords(small_photo))) == vars(options())


@pytest.mark.parametrize(("text", "rate"), [("9600", 9600), ("1.2k", 1200), ("2M", 2e6), ("1e3", 1000)])
def test_a_rate_takes_a_decimal_multiple(text, rate):
    assert parse_rate(text) == rate


@pytest.mark.parametrize("text", ["", "k", "0", "-5", "inf", "1/0"])
def test_a_senseless_rate_is_refused(text):
    with pytest.raises(lc.InputError, match="--rate"):
        parse_rate(text)
