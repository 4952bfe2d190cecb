import socket

import pytest

import exactph as ep
from exactph.app import server
from exactph.app.inputs import rows
from exactph.app.pages_laws import _OPERATIONS
from exactph.app.recipes import library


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


@pytest.mark.parametrize("name", _OPERATIONS)
def test_the_lines_of_every_operation_repeat_it(name):
    apply, _, number = _OPERATIONS[name]
    x = library("PH.erlang").call(2, "3").named("d").named("kept1")
    y = library("PH.exponential").call("5").named("d").named("kept2")
    made, names = apply(x, y, number[1] if number else "").named("d"), {}
    exec(made.script(), names)
    assert names["d"] == made.value


def test_a_decimal_comma_is_not_taken_for_two_entries():
    assert rows("[-1,5 1; 0, -2]") == [["-1,5", "1"], ["0", "-2"]]
