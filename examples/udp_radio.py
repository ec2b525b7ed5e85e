"""Put a radio of your own behind the commands. It needs nothing from layercast, so any language would do.

    layercast receive --from udp://127.0.0.1:5001 -o out.png --view
    python examples/udp_radio.py 5000 5001
    layercast send photo.png --to udp://127.0.0.1:5000 --packet-size 200 --rate 9600 --expect loss:0.2

With real hardware, the sending station keeps the loop and the receiving station keeps `on_heard`.
"""

import random
import socket
import sys

from_sender, to_receiver = map(int, sys.argv[1:])
weather = random.Random(1)


def transmit(packet):
    """Stands in for a radio that loses one packet in five."""
    if weather.random() > 0.2:
        on_heard(packet)


def on_heard(packet):
    endpoint.sendto(packet, ("127.0.0.1", to_receiver))


with socket.socket(type=socket.SOCK_DGRAM) as endpoint:
    endpoint.bind(("127.0.0.1", from_sender))
    print(f"ready: listening on udp://127.0.0.1:{endpoint.getsockname()[1]}", flush=True)
    while True:
        transmit(endpoint.recv(65535))
