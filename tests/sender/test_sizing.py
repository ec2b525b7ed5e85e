from itertools import pairwise

import pytest
from scipy.stats import binom

import layercast as lc
from layercast.codec import CodecOptions, StreamEncoder
from layercast.sims.scores import decibels

PACKETS, PACKET_SIZE, PAYLOAD, MANIFEST = 30, 128, 120, 10


@pytest.fixture(scope="module")
def webp(small_photo):
    return StreamEncoder(small_photo, CodecOptions(codec="webp"))


@pytest.mark.parametrize("loss", [0, 0.1, 0.4])
def test_a_file_that_must_be_whole_gets_the_best_share_of_parity(webp, loss):
    def expected(sources):
        stream = webp.stream(sources * PAYLOAD - MANIFEST)
        arrives = binom.sf(sources - 1, PACKETS, 1 - loss)
        return arrives * stream.distortion(len(stream.data)) + (1 - arrives) * stream.distortion(0)

    best = decibels(min(map(expected, range(5, PACKETS + 1))))
    sender = lc.Sender(webp, packets=PACKETS, packet_size=PACKET_SIZE, expect=f"loss:{loss}", goal="final")
    assert sender.plan.psnr == pytest.approx(best, abs=0.15)


def test_a_progressive_file_gains_from_unequal_protection(small_photo):
    jpeg = StreamEncoder(small_photo, CodecOptions(codec="jpeg"))
    unequal, equal = (
        lc.Sender(jpeg, packets=40, packet_size=128, expect="loss:0..0.5", goal="final", scheme=scheme)
        for scheme in ("auto", "equal")
    )
    assert unequal.plan.psnr > equal.plan.psnr + 0.1
    assert len(unequal.stream.data) == unequal.plan.source_bytes


@pytest.mark.parametrize("codec", ["jpeg", "webp"])
def test_a_nearly_hopeless_link_still_gets_packets(small_photo, codec):
    assert len(lc.Sender(small_photo, codec=codec, packets=12, expect="loss:0.9", scheme="equal")) == 12


def test_too_few_packets_for_the_smallest_file_are_refused_naming_the_least(small_photo):
    with pytest.raises(lc.BudgetError, match=r"it takes \d+ packets") as refusal:
        lc.Sender(small_photo, codec="jpeg", packets=2, packet_size=51, expect="clean")
    least, receiver = int(str(refusal.value).split("takes ")[1].split()[0]), lc.Receiver()
    for packet in lc.Sender(small_photo, codec="jpeg", packets=least, packet_size=51, expect="clean"):
        receiver.feed(packet)
    assert receiver.picture().pixels.shape == small_photo.shape


@pytest.mark.parametrize("modem", ["awgn", "rayleigh"])
def test_a_stronger_signal_never_leaves_a_whole_file_worse_off(webp, modem):
    senders = (lc.Sender(webp, bandwidth_ratio=1 / 3, expect=f"{modem}:snr={snr}") for snr in range(6))
    psnrs = [sender.plan.psnr for sender in senders]
    assert all(weaker < stronger + 0.3 for weaker, stronger in pairwise(psnrs))  # WebP has coarse steps.
