import socket
from unittest.mock import Mock

import pytest

import layercast as lc
from layercast.links import multicast, parse_link


@pytest.mark.parametrize("rest", ["127.0.0.1", "127.0.0.1:70000", "127.0.0.1:port", "[::1", ":5/topic"])
def test_a_malformed_address_shows_the_right_form(rest):
    with pytest.raises(lc.InputError, match="udp://HOST:PORT"):
        parse_link(f"udp://{rest}")


def test_an_unknown_scheme_is_not_taken_for_a_path():
    with pytest.raises(lc.InputError, match="did you mean 'udp://'"):
        parse_link("upd://127.0.0.1:5000")


async def test_no_host_means_loopback_and_a_port_in_use_is_refused():
    async with parse_link("udp://:0").inlet() as inlet:
        assert inlet.address.startswith("udp://127.0.0.1:")
        with pytest.raises(lc.LinkError, match=f"cannot listen on {inlet.address}: .*in use"):
            await parse_link(inlet.address).inlet().__aenter__()


@pytest.mark.parametrize(
    ("name", "message"),
    [("udp://127.0.0.1:5000?ttl=2", "for a multicast group"), ("udp://239.1.2.3:5000?ttl=256", "0 to 255")],
)
def test_options_are_checked_before_anything_is_opened(name, message):
    with pytest.raises(lc.InputError, match=message):
        parse_link(name)


@pytest.mark.parametrize(("platform", "bound_to"), [("darwin", "239.1.2.3"), ("win32", "")])
def test_other_systems_join_a_group_in_their_own_way(monkeypatch, platform, bound_to):
    monkeypatch.setattr(multicast, "platform", platform)
    monkeypatch.setattr(socket, "if_nametoindex", {"radio": 7}.get)
    group, endpoint = multicast.Group("239.1.2.3", "radio", hops=1), Mock(family=socket.AF_INET)
    group.listen(endpoint, ("239.1.2.3", 5000))
    group.aim(endpoint)
    endpoint.bind.assert_called_once_with((bound_to, 5000))
    group_address, interface = socket.inet_aton("239.1.2.3"), socket.inet_aton("0.0.0.7")
    endpoint.setsockopt.assert_any_call(
        socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, group_address + interface
    )
    endpoint.setsockopt.assert_any_call(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, interface)
