import pickle

import numpy as np
import pytest

from layercast.channel import parse_channel
from layercast.core.channel import SoftFrame
from layercast.core.errors import InputError

NAMES = [
    "loss:0..0.5",
    "burst:loss=0.1,length=4+bits:1e-2,length=3",
    "gilbert:p=0.1,r=0.3,bad=0.9,good=0.01",
    "awgn:ebn0=2..6,modulation=16qam",
    "loss:0.2+rayleigh:snr=10,fading=packet",
    "rayleigh:snr=5..15,fading=picture",
    "rician:snr=10,k=3,doppler=0.01+bits:1e-3",
    "shuffle:depth=8+duplicate:0.1+delay:ms=200,jitter=50",
]
FRAMES = [bytes([number]) * (20 + number % 3) for number in range(60)]


def comparable(arrivals):
    return [
        (frame.ratios.tobytes() if isinstance(frame, SoftFrame) else frame, delay)
        for frame, delay in arrivals
    ]


@pytest.mark.parametrize("name", NAMES)
def test_the_seed_alone_decides_the_result(name, through):
    run = pickle.loads(pickle.dumps(parse_channel(name))).start(np.random.default_rng(0))
    one_by_one = [arrival for frame in FRAMES for arrival in run.carry([frame]) + run.carry([])] + run.flush()
    assert comparable(one_by_one) == comparable(through(name, FRAMES, seed=0))
    assert comparable(one_by_one) != comparable(through(name, FRAMES, seed=1))


@pytest.mark.parametrize("name", NAMES)
def test_chances_add_up(name):
    conditions = parse_channel(name).conditions()
    assert sum(condition.chance for condition in conditions) == pytest.approx(1)
    assert len(conditions) < 100


def test_ranges_are_planned_for_as_independent_and_uniform():
    conditions = parse_channel("burst:loss=0..0.4,length=2..8+delay:0..100").conditions()
    rates, lengths = np.array([(each.loss.rate, 1 / each.loss.to_good) for each in conditions]).T
    assert (rates.mean(), lengths.mean()) == pytest.approx((0.2, 5))
    assert (rates.var(), lengths.var()) == pytest.approx((0.4**2 / 12, 6**2 / 12), rel=0.01)
    assert abs(np.corrcoef(rates, lengths)[0, 1]) < 0.15
    assert len(parse_channel("loss:0.1+delay:0..100").conditions()) == 1


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        (" Loss : 10% ", "loss:0.1"),
        ("loss:rate=.1", "loss:0.1"),
        ("loss:0.5..0", "loss:0..0.5"),
        ("loss:10..50%", "loss:0.1..0.5"),
        ("burst:length=4, loss=0.1", "burst:0.1"),
        ("awgn:snr=+1e+1dB + loss:0.1", "loss:0.1+awgn:10"),
        ("awgn:snr=-3..-1,modulation=QPSK", "awgn:-3..-1,modulation=qpsk"),
        ("rayleigh:10,fading=doppler=0.01", "rayleigh:10,doppler=0.01"),
        ("rayleigh:10,doppler=0", "rician:10,k=0,fading=picture"),
    ],
)
def test_spellings_of_one_channel(spelling, name):
    assert parse_channel(spelling).conditions() == parse_channel(name).conditions()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("los:0.1", "did you mean 'loss'"),
        ("loss:0.1+raleigh:snr=3", "did you mean 'rayleigh'"),
        ("loss=0.1", "did you mean 'loss'"),
        ("", "choose from clean, loss"),
        ("burst:loss=0.1,lenght=4", "did you mean 'length'"),
        ("awgn:snr=3,modulation=16-qam", "did you mean '16qam'"),
        ("rayleigh:snr=3,fading=packets", "did you mean 'packet'"),
        ("rayleigh:snr=3,fading=packet,doppler=0.1", "either fading= or doppler="),
        ("rayleigh:snr=3,fading=doppler", "doppler=0.01"),
        ("rician:snr=3", "give k="),
        ("loss", "give rate="),
        ("trace:", "name a file"),
        ("clean:1", "takes no settings"),
        ("loss:10", "did you mean 10%"),
        ("loss:0..2", "from 0 to 1"),
        ("loss:0...5", "two dots"),
        ("loss:0,1", "decimals take a point"),
        ("loss:nan", "must be a number"),
        ("loss:0.1,rate=0.2", "given twice"),
        ("burst:loss=0.8,length=2", "length of at least 4"),
        ("awgn", "either snr= or ebn0="),
        ("awgn:snr=1,ebn0=1", "either snr= or ebn0="),
        ("awgn:10+rayleigh:10", "two modems"),
        (0.1, "a name such as"),
    ],
)
def test_a_wrong_name_is_refused_with_what_would_work(name, message):
    with pytest.raises(InputError, match=message):
        parse_channel(name)
