"""Downloads are allowed only to tests that take `site`, and only from that server."""

import socket
import threading
import time
from types import SimpleNamespace

import pytest

from download.loopback import Site
from orthvec.download import client


@pytest.fixture
def cache(tmp_path, monkeypatch):
    folder = tmp_path / "home" / "cache"
    monkeypatch.setenv("ORTHVEC_CACHE", str(folder))
    return folder


@pytest.fixture
def pauses(monkeypatch):
    """The pauses between attempts, recorded instead of slept."""
    asked = []
    monkeypatch.setattr(client, "time", SimpleNamespace(sleep=asked.append, time=time.time))
    return asked


@pytest.fixture
def site(cache, pauses, monkeypatch):
    server = Site()
    resolve = socket.getaddrinfo

    def resolve_only_the_server(host, port, *arguments):
        assert (host, port) == server.server_address, f"a test tried to reach {host}:{port}"
        return resolve(host, port, *arguments)

    monkeypatch.setattr(socket, "getaddrinfo", resolve_only_the_server)
    monkeypatch.setattr(client, "_hosts_heard_from", set())
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.delenv("ORTHVEC_CONTACT", raising=False)
    monkeypatch.delenv("ORTHVEC_OFFLINE")
    thread = threading.Thread(target=server.serve_forever, args=(0.005,))
    thread.start()
    yield server
    server.release.set()
    server.shutdown()
    server.server_close()
    thread.join()


@pytest.fixture
def no_network(monkeypatch):
    """A function that cuts the network, as seen by a machine whose name look-ups fail."""

    def fail(*arguments):
        raise socket.gaierror(socket.EAI_AGAIN, "Temporary failure in name resolution")

    return lambda: monkeypatch.setattr(socket, "getaddrinfo", fail)


@pytest.fixture
def free_disk(monkeypatch):
    """A function that sets how many bytes every disk seems to have free."""
    return lambda free: monkeypatch.setattr(
        "shutil.disk_usage", lambda path: SimpleNamespace(free=free)
    )
