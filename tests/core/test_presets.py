import pytest

from layercast.core.errors import BudgetError, InputError
from layercast.core.presets import find_preset, lora_airtime, parse_duration


# LoRaWAN's EU868 payload limits and Meshtastic's LongFast, timed by the formula in Semtech's LoRaMac-node.
@pytest.mark.parametrize(
    ("name", "size", "milliseconds"),
    [
        ("lora-sf12", 51, 2793.5),
        ("lora-sf11", 51, 1560.6),
        ("lora-sf10", 51, 698.4),
        ("lora-sf9", 115, 676.9),
        ("lora-sf8", 242, 707.1),
        ("lora-sf7", 242, 399.6),
        ("meshtastic", 233, 2156.5),
    ],
)
def test_a_full_packet_takes_the_reference_airtime(name, size, milliseconds):
    preset = find_preset(name)
    assert preset.packet_size == size
    assert 1000 * preset.airtime(size) == pytest.approx(milliseconds, abs=0.05)


@pytest.mark.parametrize(
    ("size", "spreading", "bandwidth", "milliseconds"),
    [(242, 7, 250e3, 199.8), (11, 10, 125e3, 370.7), (53, 9, 125e3, 390.1), (242, 8, 500e3, 176.8)],
)
def test_other_lorawan_data_rates(size, spreading, bandwidth, milliseconds):
    assert 1000 * lora_airtime(size, spreading, bandwidth) == pytest.approx(milliseconds, abs=0.05)


def test_airtime_is_a_budget():
    preset = find_preset("LoRa-SF9")
    assert preset.packets_in("60s") == 88
    assert preset.packets_in(60, size=53) == 153
    assert preset.packets_in(7 * preset.airtime(115)) == 7
    assert preset.interval(115) == pytest.approx(67.69, abs=0.005)


def test_too_little_airtime_names_the_least_that_works():
    with pytest.raises(BudgetError, match=r"one takes 2\.794s"):
        find_preset("lora-sf12").packets_in("2s")
    assert find_preset("lora-sf12").packets_in("2.794s") == 1


def test_a_packet_too_large_for_the_radio_is_refused():
    with pytest.raises(InputError, match="1 to 340 bytes"):
        find_preset("iridium-sbd").packets_in("1h", size=341)


def test_an_unknown_preset_names_the_nearest():
    with pytest.raises(InputError, match="did you mean 'ax25'"):
        find_preset("ax.25")


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("60s", 60), ("60", 60), (1.5, 1.5), ("500ms", 0.5), (" 2 Min ", 120), ("1h30m", 5400), (".5h", 1800)],
)
def test_durations(text, seconds):
    assert parse_duration(text) == seconds


@pytest.mark.parametrize(
    "text", ["", "soon", "-5s", "0", "5 parsecs", "1,5s", "1:30", "1h30", float("nan"), 1e308, [60]]
)
def test_what_is_no_duration_is_refused(text):
    with pytest.raises(InputError, match="such as 60s"):
        parse_duration(text)
