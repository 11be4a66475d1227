import ssl
import subprocess
import time
from ipaddress import ip_address

import httpcore
import pytest

from registry.services.base.errors import Invalid
from registry.services.base.permissions import SYSTEM
from registry.services.integration import allowed_hosts, outbound
from registry.services.integration.addresses import is_public, may_connect, parse_url
from registry.services.integration.faults import Fault, fault_message
from tests.support.needs import need

NOT_PUBLIC = """
    0.0.0.0 10.1.2.3 100.64.0.1 127.0.0.1 127.9.9.9 169.254.1.1 172.16.0.1 172.31.255.255 192.0.0.9
    192.0.2.1 192.168.1.1 198.18.0.1 224.0.0.1 240.0.0.1 255.255.255.255 :: ::1 ::7f00:1 fc00::1
    fe80::1 fec0::1 ff0e::1 ::ffff:10.0.0.1 ::ffff:100.64.0.1 64:ff9b::a00:1 64:ff9b:1::1
    2002:a00:1:: 2001::1 2001:db8::1
"""


def get(url, **options):
    return outbound.call("GET", url, headers={}, **{"seconds": 5, "max_bytes": 1000} | options)


def fault_of(url, **options):
    with pytest.raises(Fault) as caught:
        get(url, **options)
    return caught.value.code


def test_addresses_are_classed_without_a_network():
    assert [text for text in NOT_PUBLIC.split() if is_public(ip_address(text))] == []
    for text in ("11.0.0.1", "172.32.0.1", "2a00::1", "::ffff:11.0.0.1", "64:ff9b::b00:1"):
        assert is_public(ip_address(text))


def test_an_allowance_opens_only_what_it_names():
    allowed = [("cmms.plant", 443), ("10.20.0.0/16", None)]
    for host, address, port, expected in (
        ("cmms.plant", "10.1.1.1", 443, True),
        ("cmms.plant", "10.1.1.1", 22, False),
        ("cmms.plant", "169.254.1.1", 443, False),
        ("other.cmms.plant", "10.1.1.1", 443, False),
        ("any", "10.20.3.4", 80, True),
        ("any", "::ffff:10.20.3.4", 80, True),
        ("any", "10.21.3.4", 80, False),
    ):
        assert may_connect(host, ip_address(address), port, allowed) is expected


def test_only_plain_web_addresses_are_read():
    for url in (
        "file:///x",
        "ftp://a.test/",
        "http://u:p@a.test/",
        "http:///x",
        "http://a.test:0/",
    ):
        with pytest.raises(Fault):
            parse_url(url)
    with pytest.raises(Fault):
        parse_url("http://a.test/x\r\nInjected: 1")
    to = parse_url("HTTPS://Ñu.Test.:443/a b?q=é#part")
    assert (to.origin, to.target) == ("https://xn--u-qga.test", "/a%20b?q=%C3%A9")


def test_a_private_address_is_called_only_while_it_is_allowed(db, serve):
    server, other = serve(), serve()
    assert fault_of(server.url) == fault_of(f"http://127.0.0.1:{server.port}") == "not_allowed"
    with pytest.raises(Invalid, match="not a public address"):
        allowed_hosts.check_url(f"http://127.0.0.1:{server.port}", "url")
    row = allowed_hosts.allow_host(SYSTEM, host="Plant.Test", port=server.port)
    assert get(server.url).status == 200
    assert fault_of(other.url) == fault_of(f"http://else.test:{server.port}") == "not_allowed"
    allowed_hosts.remove_host(SYSTEM, row)
    assert fault_of(server.url) == "not_allowed"
    assert [r.headers["host"] for r in server.requests] == [f"plant.test:{server.port}"]
    assert other.requests == []


def test_the_address_that_was_checked_is_the_one_connected_to(db, serve, monkeypatch):
    """The name moves between look-ups. A connection to anything else fails the fixture."""
    server = serve()
    allowed_hosts.allow_host(SYSTEM, host="127.0.0.1")
    answers = [["127.0.0.2", "127.0.0.1"], ["127.0.0.2"]]
    monkeypatch.setattr(outbound, "resolve", lambda host, port: answers.pop(0))
    assert get(server.url).status == 200
    assert fault_of(server.url) == "not_allowed"


def test_neither_a_redirect_nor_a_proxy_variable_is_followed(server, serve, monkeypatch):
    other = serve()
    for name in ("http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"):
        monkeypatch.setenv(name, f"http://127.0.0.1:{other.port}")
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    server.answer = lambda request: (307, {"Location": other.url}, b"")
    assert get(server.url).fault.code == "redirect"
    assert (len(server.requests), other.requests) == (1, [])


def test_time_and_size_are_bounded(server, monkeypatch):
    def trickle(out):
        for byte in b"HTTP/1.1 200 OK\r\nSlow: " + b"x" * 100 + b"\r\n\r\n":
            out.write(bytes([byte]))
            time.sleep(0.03)

    server.answer = lambda request: trickle
    assert fault_of(server.url, seconds=0.3) == "timeout"
    server.answer = lambda request: (200, {}, b"x" * 1001)
    assert fault_of(server.url) == "too_large"
    server.answer = lambda request: lambda out: out.write(b"not HTTP\r\n\r\n")
    assert fault_of(server.url) == "no_connection"
    assert fault_of("http://nowhere.invalid/") == "no_such_host"
    monkeypatch.setattr(outbound, "resolve", lambda host, port: time.sleep(1) or [])
    assert fault_of(server.url, seconds=0.1) == "timeout"


def test_a_certificate_must_be_trusted_and_for_the_name(db, serve, tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    make = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=plant.test"
    names = ["-addext", "subjectAltName=DNS:plant.test", "-keyout", key, "-out", certificate]
    subprocess.run([need("openssl"), *make.split(), *names], check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    port = serve(tls=tls).port
    allowed_hosts.allow_host(SYSTEM, host="127.0.0.1")
    assert fault_of(f"https://plant.test:{port}") == "tls"
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    monkeypatch.setattr(outbound, "_tls", httpcore.default_ssl_context)
    assert get(f"https://plant.test:{port}").status == 200
    assert fault_of(f"https://else.test:{port}") == "tls"
    with pytest.raises(Fault, match=r"failed: Hostname mismatch.*'else\.test'\.$"):
        get(f"https://else.test:{port}")
    assert "Check the server's certificate" in fault_message({"code": "tls"})  # as stored by 0.2.0
