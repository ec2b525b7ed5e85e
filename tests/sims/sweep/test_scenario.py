import pytest

import layercast as lc
from layercast.sims.sweep.scenario import find_scenario, read_scenario

OPTIONS = ("codec", "scheme", "packets", "size", "packet_size", "priority", "box", "goal")


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "a.toml").write_text(text)
        return read_scenario(tmp_path / "a.toml", OPTIONS)

    return read


def test_lists_are_axes_and_name_the_rivals(read):
    variants = read('codec = ["jpeg", "avif"]\npackets = [8, 16]\ngoal = "final"\npacket-size = 99').variants
    assert [variant[:2] for variant in variants] == [
        (codec, f"packets={count}") for codec in ("jpeg", "avif") for count in (8, 16)
    ]
    assert variants[3].options == {"codec": "avif", "packets": 16, "goal": "final", "packet_size": 99}


def test_a_rivals_keys_take_the_place_of_the_scenarios(read):
    text = """
        packets = 8
        scheme = "equal"
        [[rival]]
        name = "ours"
        box = ["0,0,4,4", "5,5,2,2"]
        priority = { 1 = 16, 2 = 0.5 }
        [[rival]]
        size = 900
        scheme = "none"
    """
    ours, other = read(text).variants
    regions = {"box": ["0,0,4,4", "5,5,2,2"], "priority": "1=16,2=0.5"}
    assert ours == ("ours", "packets=8", {"packets": 8, "scheme": "equal", **regions}, True)
    assert other == ("none", "size=900", {"size": 900, "scheme": "none"}, False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("trails = 5", "unknown key 'trails': did you mean 'trials'"),
        ("[[rival]]\nshceme = 'none'", "unknown key 'shceme': did you mean 'scheme'"),
        ("[[rival]]\nchannel = 'clean'", "move it above"),
        ("trials = 0", "trials must be a whole number"),
        ("precision = nan", "precision must be"),
        ("channel = 0.1", "channel must be text"),
        ("codec = []", "codec is an empty list"),
        ("packet_size = 1\npacket-size = 2", "given twice"),
        ("rival = 'avif'", "rival must be a table"),
        ("[[rival]]\nbound = 'yes'", "true or false"),
        ("[[rival]]\nname = 'a'\n[[rival]]\nname = 'a'", "comes twice"),
        ("trials = 5\nchannel = loss:0.1", "not TOML.*line 2.*quotes"),
        ("bandwidth_ratio = 1/16\n", "needs straight quotes"),
        ("title = \u201cMine\u201d", "needs straight quotes"),
        ('pictures = "C:\\Users\\me"', "write a path with /"),
    ],
)
def test_a_mistake_is_named(read, text, message):
    with pytest.raises(lc.InputError, match=f"a.toml: .*{message}"):
        read(text)


def test_an_unknown_name_points_to_the_nearest_shipped_scenario():
    with pytest.raises(lc.InputError, match="did you mean 'rayleigh'"):
        find_scenario("raleigh")
