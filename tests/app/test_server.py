import socket

import pytest

import exactph as ep
from exactph.app import server


def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(server, "find_spec", lambda name: None)
    with pytest.raises(ep.ExactPHError, match=r'pip install "\.\[app\]"'):
        server.serve(8501, browser=False)


def test_a_port_that_is_taken():
    with (
        socket.create_server(("127.0.0.1", 0)) as taken,
        pytest.raises(ep.ExactPHError, match="--port"),
    ):
        server.serve(taken.getsockname()[1], browser=False)
