"""What an MQTT link's name and the environment say about the broker."""

import logging
import os
import ssl
from dataclasses import dataclass, field
from typing import Self

from layercast.links.address import LOOPBACK, Address, without_password
from layercast.links.contract import UnusableLinkError, failing_as

FORM = "an MQTT link is mqtt://[USER@]HOST[:PORT]/TOPIC, or the same with mqtts://"
PASSWORD_VARIABLE = "LAYERCAST_MQTT_PASSWORD"
PLAIN_PORT, TLS_PORT = 1883, 8883
TLS_OPTIONS = ("ca", "cert", "key")
LONGEST_TOPIC = 65_535

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Settings:
    name: str
    host: str
    port: int
    topic: str
    qos: int
    user: str | None
    password: str | None = field(repr=False)
    tls: ssl.SSLContext | None

    @classmethod
    def parse(cls, name: str) -> Self:
        if without_password(name) != name:
            raise UnusableLinkError(
                f"others can read a command line: put the password in {PASSWORD_VARIABLE}, not in the link "
                "(an @ in a topic is %40)"
            )
        address, secure = Address(name, FORM, ["qos", *TLS_OPTIONS]), name.lower().startswith("mqtts:")
        user, host, port, topic = address.parts(TLS_PORT if secure else PLAIN_PORT)
        if port == 0 or not _is_filter(topic):
            raise address.malformed()
        if not secure and (given := [option for option in TLS_OPTIONS if option in address.options]):
            raise UnusableLinkError(f"{given[0]}= is for TLS: write mqtts://")
        password = os.environ.get(PASSWORD_VARIABLE) if user else None
        if password and not secure and host not in (LOOPBACK, "::1", "localhost"):
            _log.warning(f"the password goes to {host} unencrypted: mqtts:// would protect it")
        tls = _tls_context(*map(address.options.get, TLS_OPTIONS)) if secure else None
        return cls(name, host, port, topic, address.number("qos", 1, 0, 2), user or None, password, tls)

    @property
    def has_wildcard(self) -> bool:
        return "+" in self.topic or "#" in self.topic


def _is_filter(topic: str) -> bool:
    """A wildcard must be a whole level, and # the last."""
    *upper, last = topic.split("/")
    named = [level for level in upper if level != "+"] + ([] if last in ("+", "#") else [last])
    sound = topic.isprintable() and 0 < len(topic.encode()) <= LONGEST_TOPIC
    return sound and not any("+" in level or "#" in level for level in named)


def _tls_context(authority: str | None, certificate: str | None, key: str | None) -> ssl.SSLContext:
    """The broker's certificate and host name are always checked."""
    with failing_as(UnusableLinkError, f"read the certificates in {authority}"):
        context = ssl.create_default_context(cafile=authority)
    if certificate is not None:
        with failing_as(UnusableLinkError, f"use the certificate {certificate} and its key"):
            context.load_cert_chain(certificate, key, password="")  # With none, OpenSSL would prompt.
    elif key is not None:
        raise UnusableLinkError("key= is the private key of a client certificate, so it needs cert=")
    return context
