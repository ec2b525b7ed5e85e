import shutil
import signal
import socket
import subprocess

import pytest
import trio
import trustme
from aiomqtt import Message

import layercast as lc
from layercast.links import parse_link
from layercast.links.mqtt import connection, sessions

PASSWORD = "pass word/é"


async def arrives(name, target=None):
    with trio.fail_after(60):
        async with parse_link(name).inlet() as inlet, parse_link(target or name).outlet() as outlet:
            await outlet.send(b"packet")
            return await inlet.receive() == [b"packet"]


async def hear_until(inlet, last):
    heard = []
    while last not in heard:
        heard += await inlet.receive()
    return heard


@pytest.fixture
def guarded(mosquitto, tmp_path):
    """A broker that knows one user."""
    passwords = tmp_path / "passwords"
    command = [shutil.which("mosquitto_passwd"), "-b", "-c", passwords, "ann@home", PASSWORD]
    subprocess.run(command, check=True, capture_output=True)
    return mosquitto.start("allow_anonymous false", f"password_file {passwords}")


@pytest.fixture
def certificates(tmp_path):
    """Mosquitto's settings for a certificate that names 127.0.0.1, under the authority in ca.pem."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    for name, subject in ("broker", "127.0.0.1"), ("client", "client.test"):
        authority.issue_cert(subject).private_key_and_cert_chain_pem.write_to_path(tmp_path / f"{name}.pem")
    files = {"cafile": "ca.pem", "certfile": "broker.pem", "keyfile": "broker.pem"}
    return ["allow_anonymous true", *(f"{setting} {tmp_path / name}" for setting, name in files.items())]


async def test_the_password_comes_from_the_environment(guarded, monkeypatch):
    name = f"mqtt://ann%40home@{guarded}/topic"
    monkeypatch.setenv("LAYERCAST_MQTT_PASSWORD", PASSWORD)
    assert await arrives(name)
    monkeypatch.setenv("LAYERCAST_MQTT_PASSWORD", "mistyped")
    with pytest.raises(lc.InputError, match=r"refused the login.*LAYERCAST_MQTT_PASSWORD") as raised:
        await arrives(name)
    assert "mistyped" not in str(raised.value)


@pytest.mark.parametrize("scheme", ["mqtt", "mqtts", "udp", "kiss"])
def test_a_password_in_the_name_is_refused_and_not_repeated(scheme):
    with pytest.raises(lc.InputError) as raised:
        parse_link(f"{scheme}://ann:hunter2@127.0.0.1:1883/topic")
    assert "hunter2" not in str(raised.value)


async def test_tls_checks_the_authority_and_the_host_name(mosquitto, certificates, tmp_path):
    name = f"mqtts://{mosquitto.start(*certificates)}/topic"
    assert await arrives(f"{name}?ca={tmp_path}/ca.pem")
    with pytest.raises(lc.InputError, match="certificate verify failed"):
        await arrives(name)
    with pytest.raises(lc.InputError, match="Hostname mismatch"):
        await arrives(f"{name.replace('127.0.0.1', 'localhost')}?ca={tmp_path}/ca.pem")


async def test_a_broker_may_ask_for_a_client_certificate(mosquitto, certificates, tmp_path):
    name = f"mqtts://{mosquitto.start(*certificates, 'require_certificate true')}/topic?ca={tmp_path}/ca.pem"
    assert await arrives(f"{name}&cert={tmp_path}/client.pem")


async def test_a_wildcard_gathers_topics_but_cannot_be_sent_to(mosquitto):
    broker = f"mqtt://{mosquitto.start()}"
    assert await arrives(f"{broker}/cameras/#", f"{broker}/cameras/roof/north")
    with pytest.raises(lc.InputError, match="for receiving"):
        await arrives(f"{broker}/cameras/+")


async def test_clients_do_not_throw_each_other_out(mosquitto, caplog):
    link = parse_link(f"mqtt://{mosquitto.start()}/topic")
    with trio.fail_after(60):
        async with link.inlet() as first, link.inlet() as second:
            async with link.outlet() as one, link.outlet() as another:
                await one.send(b"1")
                await another.send(b"2")
            for inlet in first, second:
                heard = await inlet.receive()
                assert sorted(heard if len(heard) == 2 else heard + await inlet.receive()) == [b"1", b"2"]
    assert "reconnecting" not in caplog.text


async def test_both_ends_outlast_a_restart_and_what_the_broker_never_took_goes_again(
    mosquitto, caplog, monkeypatch
):
    monkeypatch.setattr(sessions, "HEAD_START", 3)  # Room for a busy machine.
    link = parse_link(f"mqtt://{mosquitto.start()}/topic")
    with trio.fail_after(60):
        async with link.inlet() as inlet, link.outlet() as outlet:
            await outlet.send(b"before")
            assert await inlet.receive() == [b"before"]
            mosquitto.send_signal(signal.SIGSTOP)
            await outlet.send(b"unacknowledged")
            mosquitto.kill()
            await outlet.send(b"meanwhile")
            mosquitto.start()
            await outlet.send(b"after")
            assert (await hear_until(inlet, b"after"))[-3:] == [b"unacknowledged", b"meanwhile", b"after"]
    assert "reconnecting" in caplog.text


@pytest.mark.parametrize("packets", [1, 1000])
async def test_a_sender_holds_a_window_and_never_claims_what_no_broker_took(mosquitto, monkeypatch, packets):
    monkeypatch.setattr(sessions, "PATIENCE", 0.2)
    link, accepted = parse_link(f"mqtt://{mosquitto.start()}/topic"), 0
    with pytest.raises(lc.LinkError, match="the broker has taken nothing"):
        async with link.outlet() as outlet:
            mosquitto.kill()
            while accepted < packets:
                await outlet.send(b"packet")
                accepted += 1
    assert accepted == min(packets, sessions.WINDOW)


def test_a_backlog_is_bounded_and_says_when_it_drops(caplog):
    backlog, message = connection.Backlog(), Message("topic", bytes(1 << 20), 0, False, 0, None)
    for _ in range(100):
        backlog.put_nowait(message)
    assert (backlog.qsize(), "dropped" in caplog.text) == (15, True)
    backlog.get_nowait()
    backlog.put_nowait(message)
    assert backlog.qsize() == 15


async def test_a_broker_that_is_not_there_is_named():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        name = f"mqtt://127.0.0.1:{closed.getsockname()[1]}/topic"
        with pytest.raises(lc.InputError, match=f"cannot connect to {name}: connection refused"):
            await arrives(name)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("mqtt://127.0.0.1", "/TOPIC"),
        ("mqtt://127.0.0.1:0/a", "/TOPIC"),
        ("mqtt://127.0.0.1/a#", "/TOPIC"),
        ("mqtt://127.0.0.1/#/a", "/TOPIC"),
        ("mqtt://127.0.0.1/a%00", "/TOPIC"),
        ("mqtt://127.0.0.1/a?qos=3", "from 0 to 2"),
        ("mqtt://127.0.0.1/a?qoss=1", "did you mean 'qos'"),
        ("mqtt://127.0.0.1/a?ca=ca.pem", "write mqtts://"),
        ("mqtts://127.0.0.1/a?ca=gone.pem", "gone.pem: no such file"),
        ("mqtts://127.0.0.1/a?key=key.pem", "needs cert="),
    ],
)
def test_a_mistake_in_the_name_is_explained(name, message):
    with pytest.raises(lc.InputError, match=message):
        parse_link(name)
