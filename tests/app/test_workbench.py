"""The workbench, end to end in headless Chromium."""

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


@pytest.fixture
def address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "exactph", "app", "--port", str(port), "--no-browser"]
    # The user's own settings must not open the server to the network.
    environment = os.environ | {"STREAMLIT_SERVER_ADDRESS": "127.0.0.2"}
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as server:
        try:
            deadline = time.monotonic() + PATIENCE / 1000
            while not listens("127.0.0.1", port):
                assert server.poll() is None, server.stdout.read()
                assert time.monotonic() < deadline
                time.sleep(0.1)
            assert not listens("127.0.0.2", port)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.send_signal(signal.SIGTERM)
            try:
                printed = server.communicate(timeout=30)[0]
            finally:
                server.kill()
    assert "Traceback" not in printed


def listens(host, port):
    with socket.socket() as client:
        client.settimeout(1)
        return client.connect_ex((host, port)) == 0


class Workbench:
    def __init__(self, page, folder):
        self.page, self.folder = page, folder

    def sees(self, text):
        expect(self.page.get_by_test_id("stMain")).to_contain_text(text, timeout=PATIENCE)
        expect(self.page.get_by_test_id("stApp")).to_have_attribute(
            "data-test-script-state", "notRunning", timeout=PATIENCE
        )

    def choose(self, text):
        self.page.get_by_test_id("stRadio").get_by_text(text, exact=True).click()

    def type(self, label, text):
        box = self.page.get_by_label(label, exact=True)
        box.fill(text)
        box.blur()

    def select(self, label, option):
        self.page.get_by_test_id("stSelectbox").filter(has_text=label).get_by_role(
            "combobox"
        ).click()
        self.page.get_by_role("option", name=option, exact=True).click()

    def upload(self, name):
        self.page.locator("input[type=file]").set_input_files(self.folder / name)

    def download(self, button):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=button).click()
        started.value.save_as(path := self.folder / started.value.suggested_filename)
        return path

    def result(self):
        """The downloaded model, which the downloaded lines must give too."""
        model = ep.load(self.download("Download the model"))
        assert runpy.run_path(self.download("Download the Python lines"))["d"] == model
        return model

    def pictures(self, count, name):
        expect(self.page.get_by_test_id("stImage")).to_have_count(count)
        self.page.screenshot(path=self.folder / f"{name}.png")


def test_from_moments_to_a_map(address, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("my *times*.txt").write_text("".join(f"{x:.4f}\n" for x in ep.PH.erlang(2, 1).rvs(300, 0)))
    requests = []
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        page = browser.new_page(viewport={"width": 1280, "height": 1300})
        page.set_default_timeout(PATIENCE)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        bench = Workbench(page, tmp_path)
        for step in (matching, typing_and_loading, combining, fitting, mapping):
            step(bench)
        browser.close()
    assert [url for url in requests if not re.match(f"data:|(blob:)?{address}/", url)] == []


def matching(bench):
    bench.sees("Feasible: an APH(3)")
    bench.pictures(3, "match")
    assert bench.result() == ep.PH.cf1(["1/3", "1/2", "1/6"], ["25/18", "25/12", "25/9"])
    bench.page.get_by_role("button", name="Keep for combining").click()
    bench.sees("Kept as kept1")
    bench.type("m1 m2 m3 ...", "1 2 7")
    bench.sees("Infeasible: no APH(2)")
    bench.type("Tolerance", "**b**<b>c</b>[l](/x)")
    bench.sees("tolerance is not a number: '**b**<b>c</b>[l](/x)'")
    bench.pictures(0, "error")
    bench.type("Tolerance", "")
    bench.sees("Infeasible: no APH(2)")
    bench.choose("A data file")
    bench.sees("Upload a file of samples")
    bench.type("Most phases", "any")
    bench.upload("my *times*.txt")
    bench.sees("ep.read_samples('my *times*.txt')")
    assert bench.result().moments(3) == ep.Moments.from_samples(
        ep.read_samples("my *times*.txt"), 3
    )


def typing_and_loading(bench):
    bench.choose("Distribution")
    bench.sees("PH of order 3: m1 = 109/140")
    bench.pictures(3, "distribution")
    bench.type("Initial vector", "1 0")
    bench.sees("matrix has 3 rows")
    bench.type("Matrix, a row on each line", "[[-2, 2], [0, -2]]")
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
    bench.pictures(3, "combine")
    bench.select("Second", "kept1")
    bench.sees("ep.maximum(erlang, kept1)")
    bench.select("Operation", "Sum")
    bench.sees("erlang + kept1")
    assert bench.result().mean() * 3 == 7


def fitting(bench):
    bench.choose("Fit data")
    bench.sees("to 2,000 observations")
    bench.upload("my *times*.txt")
    bench.sees("to 300 observations")
    bench.pictures(4, "fit")
    assert bench.result() == ep.fit(ep.read_samples("my *times*.txt")).distribution


def mapping(bench):
    bench.choose("Moment region")
    bench.sees("f2:")
    bench.pictures(1, "region")
    assert len(bench.download("Download the cells").read_text().splitlines()) == 300**2 + 1
    bench.choose("Distribution")
    bench.choose("Type it")
    bench.sees("PH of order 2")  # what was typed is still there
