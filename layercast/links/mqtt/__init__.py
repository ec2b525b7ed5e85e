"""One frame in each MQTT message. aiomqtt and its asyncio loop load only when a link is opened."""

from layercast.links.mqtt.link import MqttLink

__all__ = ["MqttLink"]
