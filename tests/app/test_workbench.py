"""The workbench, end to end in headless Chromium."""

import contextlib
import os
import re
import runpy
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

import exactph as ep

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
PATIENCE = 90_000  # milliseconds; a bound for a loaded machine, not a measure of speed
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="chromium is not on the PATH")


class Server(NamedTuple):
    address: str
    process: psutil.Process


@pytest.fixture
def browser():
    with sync_playwright() as driver:
        launched = driver.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield launched
        launched.close()


@pytest.fixture
def server():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "exactph", "app", "--port", str(port), "--no-browser"]
    # The user's own settings must not open the server to the network.
    environment = os.environ | {"STREAMLIT_SERVER_ADDRESS": "127.0.0.2"}
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        try:
            deadline = time.monotonic() + PATIENCE / 1000
            while not listens("127.0.0.1", port):
                assert process.poll() is None, process.stdout.read()
                assert time.monotonic() < deadline
                time.sleep(0.1)
            assert not listens("127.0.0.2", port)
            yield Server(f"http://127.0.0.1:{port}", psutil.Process(process.pid))
        finally:
            process.send_signal(signal.SIGTERM)
            try:
                printed = process.communicate(timeout=30)[0]
            finally:
                process.kill()
    assert "Traceback" not in printed


def listens(host, port):
    with socket.socket() as client:
        client.settimeout(1)
        return client.connect_ex((host, port)) == 0


class Workbench:
    def __init__(self, browser, folder):
        self.page, self.folder = browser.new_page(viewport={"width": 1366, "height": 1300}), folder
        self.page.set_default_timeout(PATIENCE)

    def sees(self, text):
        expect(self.page.get_by_test_id("stMain")).to_contain_text(text, timeout=PATIENCE)
        expect(self.page.get_by_test_id("stApp")).to_have_attribute(
            "data-test-script-state", "notRunning", timeout=PATIENCE
        )

    def choose(self, text):
        self.page.get_by_test_id("stRadio").get_by_text(text, exact=True).click()

    def type(self, label, text):
        box = self.page.get_by_label(label).and_(self.page.locator("input, textarea")).first
        box.fill(text)
        box.blur()

    def press(self, button):
        self.page.get_by_role("button", name=button).click()

    def select(self, label, option):
        self.page.get_by_test_id("stSelectbox").filter(has_text=label).get_by_role(
            "combobox"
        ).click()
        self.page.get_by_role("option", name=option, exact=True).click()

    def upload(self, name):
        self.page.locator("input[type=file]").set_input_files(self.folder / name)

    def download(self, button):
        with self.page.expect_download() as started:
            self.press(button)
        started.value.save_as(path := self.folder / started.value.suggested_filename)
        return path

    def result(self, kind="model"):
        """The downloaded model, which the downloaded lines must give too."""
        model = ep.load(self.download(f"Download the {kind}"))
        assert runpy.run_path(self.download("Download the Python lines"))["d"] == model
        return model

    def pictures(self, count):
        expect(self.page.get_by_test_id("stImage")).to_have_count(count)
        expect(self.page.locator(".katex-error, [data-testid=stException]")).to_have_count(0)


def test_every_page(server, browser, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("my *times*.txt").write_text("".join(f"{x:.4f}\n" for x in ep.PH.erlang(2, 1).rvs(300, 0)))
    bench, requests = Workbench(browser, tmp_path), []
    bench.page.on("request", lambda request: requests.append(request.url))
    bench.page.goto(server.address)
    for step in (matching, typing_and_loading, combining, fitting, queueing, bounding, mapping):
        step(bench)
    bench.choose("Papers")
    bench.sees("Every printed result is reproduced")
    expect(bench.page.get_by_role("cell", name="1/3, 1/2, 1/6")).to_have_count(2)
    assert [url for url in requests if not re.match(f"data:|(blob:)?{server.address}/", url)] == []


def matching(bench):
    bench.sees("Feasible: an APH(3)")
    bench.pictures(4)
    expect(bench.page.locator(".katex-display")).to_have_count(1)
    assert bench.result("verdict") == ep.PH.cf1(["1/3", "1/2", "1/6"], ["25/18", "25/12", "25/9"])
    bench.press("Keep for later")
    expect(bench.page.get_by_text("Kept as kept1")).to_be_visible(timeout=PATIENCE)
    bench.type("Moments $m", "1 2 7")
    bench.sees("Infeasible: no APH(2)")
    saved = ep.load_verdict(bench.download("Download the verdict"))
    assert (saved.status, saved.verify()) == ("infeasible", True)
    bench.type("Tolerance", "**b**<b>c</b>[l](/x)")
    bench.sees("is not a number: '**b**<b>c</b>[l](/x)'")
    bench.pictures(0)
    bench.type("Tolerance", "")
    bench.sees("Infeasible: no APH(2)")
    bench.press("Allow any number of phases")
    bench.sees("Feasible: an APH(3)")
    bench.choose("A data file")
    bench.sees("Upload a file of samples")
    bench.upload("my *times*.txt")
    bench.sees("Kolmogorov-Smirnov distance")
    samples = ep.read_samples("my *times*.txt")
    assert bench.result("verdict").moments(3) == ep.Moments.from_samples(samples, 3)


def typing_and_loading(bench):
    bench.choose("Distribution")
    bench.sees("109/140")
    bench.pictures(4)
    bench.type("Initial vector", "[1,0]")
    bench.sees("has 3 rows")
    bench.type("Matrix", "[[-2,2],[0,-2]]")
    bench.sees("PH of order 2")
    assert bench.result() == ep.PH.erlang(2, 2)
    ep.save(ep.DPH.uniform(1, 4), "saved.json")
    bench.choose("Load a model file")
    bench.sees("Upload a model")
    bench.upload("saved.json")
    bench.sees("DPH of order 4")


def combining(bench):
    bench.choose("Combine")
    bench.sees("ep.maximum(erlang, exponential)")
    bench.select("Second", "kept1")
    bench.sees("ep.maximum(erlang, kept1)")
    bench.select("Operation", "Sum")
    bench.sees("erlang + kept1")
    assert bench.result().mean() * 3 == 7


def fitting(bench):
    bench.choose("Fit data")
    bench.sees("to 300 observations")  # the file that was uploaded for the match
    bench.pictures(4)
    assert bench.result() == ep.fit(ep.read_samples("my *times*.txt")).distribution


def queueing(bench):
    bench.press("Use as service time")
    bench.sees("ep.Queue(None, kept2, load='0.8')")
    bench.pictures(1)
    bench.select("Arrivals", "erlang")
    bench.sees("PH(2)/PH(")
    bench.type("Load", "1.2")
    bench.sees("a stable queue needs less than 1")


def bounding(bench):
    bench.choose("Bounds")
    bench.sees("2.77196")
    bench.type("Most phases", "3")
    bench.sees("already beyond an APH(3)")
    bench.press("Allow 4 phases")
    bench.sees("2.77196")


def mapping(bench):
    bench.choose("Moment region")
    bench.sees("no PH(3)")
    bench.pictures(1)
    assert len(bench.download("Download the cells").read_text().splitlines()) == 300**2 + 1
    bench.choose("Distribution")
    bench.sees("In use: saved.json")
    bench.choose("Type it")
    bench.sees("PH of order 2")  # what was typed is still there


def test_long_work_really_ends(server, browser, tmp_path):
    """Left alone, each of these jobs would far outlast the test's patience."""

    def begin():
        bench = Workbench(browser, tmp_path)
        bench.page.goto(server.address)
        bench.choose("Bounds")
        bench.type("Search effort", "1000000")
        bench.type("Given normalized", "1.5 2.1 2.9 4")
        bench.type("Most phases", "20")
        return bench

    def job(bench):
        working = re.compile(r"Working for [1-9]\d* s: \w")
        expect(bench.page.get_by_test_id("stProgress")).to_contain_text(working, timeout=PATIENCE)
        deadline, before = time.monotonic() + 20, None
        while True:  # until the jobs of earlier inputs are gone, and one stays
            found = [job for child in server.process.children() for job in child.children()]
            if len(found) == 1 and found == before:
                return found[0]
            assert time.monotonic() < deadline, found
            before = found
            time.sleep(1)

    def ends(process):
        deadline = time.monotonic() + 20
        with contextlib.suppress(psutil.NoSuchProcess):
            while process.status() != psutil.STATUS_ZOMBIE:
                assert time.monotonic() < deadline
                time.sleep(0.05)

    bench = begin()
    running = job(bench)
    bench.press("Stop")
    ends(running)
    bench.sees("The work was stopped")

    bench.press("Start again")
    running = job(bench)
    bench.choose("Distribution")
    ends(running)
    bench.sees("109/140")

    bench.choose("Bounds")
    running = job(bench)
    bench.page.close()
    ends(running)

    running = job(begin())
    server.process.kill()
    ends(running)
