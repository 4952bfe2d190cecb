"""Executors, interruptions and checkpoints."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import exactph as ep

REQUEST = {"normalized": [(1, 3), (1, 4)], "order": 4, "size": (40, 9)}


@pytest.fixture(scope="module")
def whole():
    return ep.region(**REQUEST)


@pytest.fixture
def path(tmp_path):
    """The checkpoint of a sweep that was interrupted after 10 of its 40 columns."""

    def interrupt(_, share):
        if share >= 1 / 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ep.region(**REQUEST, checkpoint=tmp_path / "map.jsonl", progress=interrupt)
    return tmp_path / "map.jsonl"


def resumed(path):
    """Return the map and the number of columns that had to be computed."""
    steps = []
    found = ep.region(**REQUEST, checkpoint=path, progress=lambda _, share: steps.append(share))
    return found, len(steps)


def test_nothing_is_lost_or_done_twice(path, whole):
    assert resumed(path) == (whole, 30)
    assert resumed(path) == (whole, 0)


@pytest.mark.parametrize("lost", [2, 9, 30])
def test_a_torn_last_write_costs_one_column(path, whole, lost):
    path.write_bytes(path.read_bytes()[:-lost] + b"\0" * 5)
    assert resumed(path) == (whole, 31)
    assert resumed(path) == (whole, 0)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_checkpoint_saved_by_an_editor(path, whole, encoding):
    path.write_bytes(path.read_text().replace("\n", "\r\n\r\n").encode(encoding))
    assert resumed(path) == (whole, 30)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "version 2"),
        ("exactph-region", "other", "not the checkpoint"),
        ('"order": 4', '"order": 5', "another order"),
        ("[40, 9]", "[40, 10]", "another size"),
        ('["1", "3"]', '["1", "2"]', "other moments"),
        ('"infeasible"', '"2"', "line 2: the line is damaged"),
    ],
)
def test_a_foreign_file_is_refused_and_left_alone(path, old, new, message):
    text = path.read_text().replace(old, new, 1)
    path.write_text(text)
    with pytest.raises(ep.ExactPHError, match=message):
        resumed(path)
    assert path.read_text() == text


def test_an_executor_goes_on_from_a_serial_sweep(path, whole):
    with ThreadPoolExecutor(2) as pool:
        assert ep.region(**REQUEST, checkpoint=path, executor=pool) == whole
    assert len(path.read_text().splitlines()) == 41


def test_a_failed_task_keeps_the_columns_before_it(tmp_path, whole):
    class Failing(ThreadPoolExecutor):
        def submit(self, function, grid, indices, effort):
            future = super().submit(function, grid, None if 39 in indices else indices, effort)
            future.exception()
            return future

    with Failing(1) as pool, pytest.raises(TypeError):
        ep.region(**REQUEST, checkpoint=tmp_path / "map.jsonl", executor=pool)
    assert resumed(tmp_path / "map.jsonl") == (whole, 8)
