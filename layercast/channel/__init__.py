"""What a link does to packets: loss, bit errors, a modem in noise and fading, order and timing."""

from layercast.channel.names import parse_channel

__all__ = ["parse_channel"]
