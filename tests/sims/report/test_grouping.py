from layercast.sims.report.grouping import charts
from layercast.sims.sweep.study import Point
from layercast.sims.sweep.summary import Summary


def charted(channels, budgets=("",)):
    points = [Point("a", budget, channel, None, "", ()) for budget in budgets for channel in channels]
    found = charts([Summary(point, 1, {}, ()) for point in points])
    return [(about, axis, [place for place, _ in places]) for about, axis, places in found]


def test_channels_that_differ_in_one_number_share_an_axis():
    channels = [
        "awgn:snr=-2",
        "awgn:snr=4",
        "loss:0..0.2+bits:1e-3",
        "loss:0..0.4+bits:1e-3",
        "loss:5%",
        "loss:9%",
    ]
    assert charted([*channels, "clean", "rayleigh:snr=4"]) == [
        ("awgn:snr=x", "SNR, dB", [-2, 4]),
        ("loss:0..x+bits:1e-3", "packet loss", [0.2, 0.4]),
        ("loss:x%", "packet loss, %", [5, 9]),
        ("", None, [0, 0]),
    ]


def test_several_budgets_make_an_axis_of_their_own():
    assert charted(["clean"], ["airtime=30s", "airtime=2min"]) == [("clean", "seconds on the air", [30, 120])]
    assert charted(["clean"], ["bpp=1/8", "bpp=0.5"]) == [("clean", "bits a pixel", [0.125, 0.5])]
