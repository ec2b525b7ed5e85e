"""Carry a picture over a radio of your own: `python examples/own_radio.py IN OUT.png`.

`Sender` gives plain bytes and `Receiver` takes them, so only `over_the_air` has to change.
"""

import random
import sys

from PIL import Image

import layercast as lc


def over_the_air(packets):
    """Stands in for a radio that loses one packet in five."""
    weather = random.Random(1)
    return (packet for packet in packets if weather.random() > 0.2)


source, output = sys.argv[1:]
sender = lc.Sender(lc.read_image(source), packets=60, packet_size=200, expect="loss:0.2")
receiver = lc.Receiver()
for packet in over_the_air(sender):
    receiver.feed(packet)

if (picture := receiver.picture()) is None:
    sys.exit("no picture arrived")
Image.fromarray(picture.pixels).save(output)
print(
    f"{receiver.counts.received} of {len(sender)} packets arrived, {receiver.counts.repaired} were repaired"
)
