import pytest

from layercast.channel import parse_channel
from layercast.core.errors import BudgetError
from layercast.sims.demo import comparison as module
from layercast.sims.demo.comparison import Comparison
from layercast.sims.demo.timeline import replay

MODEL = parse_channel("burst:loss=0.2,length=2")


@pytest.fixture
def comparison(small_photo):
    return Comparison(small_photo, {"regions": None}, {"packets": 32, "packet_size": 100, "expect": MODEL})


def test_every_rival_loses_the_same_packets(comparison):
    comparison.add_rivals()
    arrivals = {tuple(replay(list(sender), MODEL, 3, 0.1).times) for sender in comparison.senders.values()}
    assert len(comparison.senders) == 3
    assert len(arrivals) == 1
    assert len(arrivals.pop()) < 32


def test_the_story_is_of_the_packets_that_were_recorded(comparison):
    recorded = list(comparison.senders["unequal"])[:2]
    story = comparison.story(recorded, parse_channel("clean"), 0, 0.1)
    curve = story.curves["unequal"]
    assert story.arrived == {0, 1}
    assert curve[1] < curve[2] == curve[32]


def test_a_delay_is_counted_in_packets_sent():
    assert replay([b"a", b"b"], parse_channel("delay:ms=250"), 0, 0.1).times == pytest.approx([3.5, 4.5])


def test_a_rival_that_cannot_be_planned_is_left_out(comparison, monkeypatch, caplog):
    def refuse(*_, **__):
        raise BudgetError("too small")

    monkeypatch.setattr(module, "Sender", refuse)
    comparison.add_rivals()
    assert list(comparison.senders) == ["unequal"]
    assert "too small" in caplog.text
