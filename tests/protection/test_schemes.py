from dataclasses import replace

import numpy as np
import pytest

import layercast as lc
from layercast.core.channel import BitErrors, Condition
from layercast.core.modes import named_mode
from layercast.core.scheme import Budget
from layercast.protection import find_scheme


@pytest.mark.parametrize(("packets", "size"), [(1, 256), (8, 19), (8, 51), (64, 233), (257, 51), (1001, 200)])
def test_packets_keep_to_the_budget_and_come_back_whole(send, scheme, packets, size):
    sent = send(scheme, "loss:0.02", packets, size, "final")
    assert {len(packet) for packet in sent.packets} == {size}
    assert packets - (scheme == "none") <= len(sent.packets) == sent.plan.packets <= packets
    assert sent.prefix(sent.packets) == sent.plan.source_bytes == sum(each.size for each in sent.plan.layers)


@pytest.mark.parametrize(("goal", "share"), [("progress", 2 / 3), ("final", 3 / 4)])
def test_twenty_thousand_packets_ride_out_bursts(send, goal, share):
    sent = send("auto", "burst:loss=0.1,length=20", 20_000, 51, goal)
    frames = sent.through_channel(np.random.default_rng(0))
    assert len(frames) < 18_500
    assert sent.prefix(frames) > share * 20_000 * 42


def test_a_clean_link_gets_no_parity(send, scheme):
    assert send(scheme, "clean").plan.source_bytes == 32 * 57 - 10


def test_the_first_packet_holds_the_start_of_the_stream(send):
    sent = send("auto", "loss:0..0.5", 64, 51)
    assert sent.prefix(sent.packets[:1]) == 51 - 7 - 10


@pytest.mark.parametrize("expect", ["loss:0.1", "loss:0..0.5", "bits:0..5e-3+loss:0.1"])
def test_auto_has_the_best_last_picture_when_asked_for_it(send, scheme, expect):
    assert send("auto", expect, goal="final").plan.psnr >= send(scheme, expect, goal="final").plan.psnr - 0.01


def test_the_goals_pull_apart(send):
    progress, final = (send("auto", packets=64, goal=goal) for goal in ("progress", "final"))
    assert final.plan.psnr > progress.plan.psnr
    assert progress.prefix(progress.without({2})[:16]) > 3 * final.prefix(final.without({2})[:16])


@pytest.mark.parametrize("packets", [32, 256, 1001])
def test_extra_parity_stands_in_for_any_packets(send, scheme, packets):
    sent = send(scheme, "loss:0.02", packets, goal="final")
    kept, lost = sent.packets[packets // 2 :], packets // 2
    assert sent.prefix(kept) < sent.plan.source_bytes
    assert sent.prefix(kept + sent.extra(lost + 8)) == sent.plan.source_bytes


def test_extra_parity_is_always_fresh_and_is_enough_alone(send, scheme):
    sent = send(scheme, "bits:1e-3+loss:0.1")
    assert sent.extra(5) + sent.extra(27, skip=5) == sent.extra(32)
    assert len({*sent.packets, *sent.extra(992)}) == 1024
    assert sent.prefix(sent.extra(32)) == sent.plan.source_bytes
    with pytest.raises(lc.InputError, match="room for 992 extra"):
        sent.extra(1, skip=992)


@pytest.mark.parametrize("expect", ["loss:0.2", "bits:0..2e-2+loss:0.1", "awgn:snr=0..10"])
def test_a_receiver_works_out_the_plan(send, scheme, expect):
    sent = send(scheme, expect, size=128)
    unlabelled = tuple(replace(layer, label="") for layer in sent.plan.layers)
    found = sent.collect(sent.packets).newest.plan_on(sent.model.conditions())
    assert found == replace(sent.plan, layers=unlabelled, distortion=None)


@pytest.mark.parametrize("name", ["layered", "window"])
def test_inner_codes_weaken_along_the_stream_on_a_link_that_is_sometimes_bad(make_stream, name):
    stream = make_stream(40 * 256)
    conditions = [Condition(0.9, bits=BitErrors(1e-3)), Condition(0.1, bits=BitErrors(2e-2))]
    unequal, equal = (
        find_scheme(each).allocate(stream, Budget(256, 40), conditions, "final") for each in (name, "equal")
    )
    strengths = [stage.inner.strength for stage in unequal.layout.stages]
    assert strengths == sorted(strengths, reverse=True)
    assert strengths[0] > 3 * strengths[-1]
    assert unequal.forecast(stream).psnr > equal.forecast(stream).psnr + 0.2


@pytest.mark.parametrize("size", [None, 200])
@pytest.mark.parametrize("expect", ["awgn:snr=3", "awgn:snr=0..20", "rayleigh:snr=12,fading=packet+loss:0.1"])
def test_a_radio_keeps_to_its_symbols(send, expect, size):
    sent = send("auto", expect, budget=Budget(size, symbols=30_000))
    symbols = [named_mode(frame).symbols(named_mode(frame).packet_size(len(frame))) for frame in sent.packets]
    assert 30_000 - max(symbols) < sum(symbols) <= 30_000
    assert size is None or max(map(len, sent.packets)) <= size
    assert sent.prefix(sent.through_channel(np.random.default_rng(0))) >= sent.plan.layers[0].size


def test_a_better_radio_link_gets_a_faster_mode(send):
    plans = [send("auto", f"awgn:snr={snr}", budget=Budget(256, symbols=30_000)).plan for snr in (3, 10, 20)]
    assert [plan.layers[0].inner.split()[0] for plan in plans] == ["qpsk", "16qam", "64qam"]
    for plan, snr in zip(plans, (3, 10, 20), strict=True):
        assert 0.55 < 8 * plan.source_bytes / 30_000 / np.log2(1 + 10 ** (snr / 10)) < 1


def test_the_family_of_inner_codes_can_be_chosen(send):
    sent = send("auto", "awgn:snr=5", budget=Budget(256, symbols=20_000, inner="convolutional"))
    assert all("convolutional" in layer.inner for layer in sent.plan.layers)
    counts = sent.collect(sent.through_channel(np.random.default_rng(0))).counts
    assert counts.corrected == counts.received > 0


@pytest.mark.parametrize("expect", ["loss:1", "bits:0.5", "awgn:snr=-30"])
def test_a_hopeless_link_is_planned_for_and_forecast_as_such(send, scheme, expect):
    assert send(scheme, expect, size=100).plan.distortion == pytest.approx(3000)


def test_losing_every_other_packet_of_two_lanes_has_a_forecast(send):
    assert 0 < send("equal", "gilbert:p=1,r=1", 300).plan.distortion < 3000


@pytest.mark.parametrize("expect", ["loss:0.1", "bits:1e-3", "awgn:snr=5"])
def test_too_small_a_packet_is_refused_naming_the_least(send, expect):
    with pytest.raises(lc.BudgetError, match="least") as refusal:
        send("auto", expect, size=5)
    least = int(str(refusal.value).split()[-1])
    assert max(map(len, send("auto", expect, size=least).packets)) <= least
    with pytest.raises(lc.BudgetError):
        send("auto", expect, size=least - 1)


def test_an_unknown_scheme_is_refused_naming_the_nearest():
    with pytest.raises(lc.InputError, match="did you mean 'columns'"):
        find_scheme("colums")
