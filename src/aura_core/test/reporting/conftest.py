"""A headless Chromium, driven through its DevTools pipe: no driver, no socket."""

import fcntl
import json
import os
import shutil
import signal
import subprocess
import time
from contextlib import suppress

import pytest

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-pipe --window-size=1200,800"
)


class Browser:
    def __init__(self, profile):
        (commands, to_browser), (from_browser, answers) = os.pipe(), os.pipe()

        def on_descriptors_3_and_4():
            ends = [fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, 10) for end in (commands, answers)]
            for number, end in enumerate(ends, 3):
                os.dup2(end, number)

        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        self.process = subprocess.Popen(
            [CHROMIUM, *FLAGS.split(), *as_root, f"--user-data-dir={profile}"],
            stderr=subprocess.DEVNULL,
            close_fds=False,
            preexec_fn=on_descriptors_3_and_4,
            start_new_session=True,
        )
        os.close(commands)
        os.close(answers)
        self.writer, self.reader = os.fdopen(to_browser, "wb"), os.fdopen(from_browser, "rb")
        self.unread, self.events, self.session, self.count = b"", [], {}, 0
        target = self.send("Target.createTarget", url="about:blank")
        self.session = self.send("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.send(f"{domain}.enable")

    def send(self, method, **params):
        self.count += 1
        command = {"id": self.count, "method": method, "params": params, **self.session}
        self.writer.write(json.dumps(command).encode() + b"\0")
        self.writer.flush()
        while (message := self.receive()).get("id") != self.count:
            self.events.append(message)
        assert "error" not in message, message
        return message["result"]

    def receive(self):
        while b"\0" not in self.unread:
            chunk = self.reader.read1()
            assert chunk, "Chromium has exited"
            self.unread += chunk
        message, _, self.unread = self.unread.partition(b"\0")
        return json.loads(message)

    def open(self, path, fragment=""):
        self.events.clear()
        self.send("Page.navigate", url=path.as_uri() + fragment)
        self.wait_until(
            f"location.pathname.endsWith('{path.name}') && document.readyState == 'complete'"
        )

    def run(self, script):
        answer = self.send(
            "Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def wait_until(self, script):
        deadline = time.monotonic() + 60
        while not self.run(script):
            assert time.monotonic() < deadline, f"timed out waiting for {script}"
            time.sleep(0.02)

    def texts(self, selector):
        return self.run(f"[...document.querySelectorAll('{selector}')].map(e => e.textContent)")

    def point_at(self, selector, across=0.5):
        """Move the mouse onto an element, at a share of its width."""
        box = self.run(f"document.querySelector('{selector}').getBoundingClientRect().toJSON()")
        place = {"x": box["x"] + across * box["width"], "y": box["y"] + box["height"] / 2}
        self.send("Input.dispatchMouseEvent", type="mouseMoved", **place)
        return place

    def click(self, selector, across=0.5):
        place = self.point_at(selector, across)
        for kind in ("mousePressed", "mouseReleased"):
            self.send("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **place)

    def press(self, key):
        for kind in ("keyDown", "keyUp"):
            self.send("Input.dispatchKeyEvent", type=kind, key=key)

    def heard(self, *methods):
        return [event["params"] for event in self.events if event.get("method") in methods]

    def close(self):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self.writer.close()
        self.reader.close()


@pytest.fixture(scope="module")
def _chromium(tmp_path_factory):
    if CHROMIUM is None:
        pytest.skip("neither chromium nor google-chrome is on the PATH")
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def browser(_chromium):
    """It fails a test in which the page threw, logged an error or asked for the network."""
    yield _chromium
    _chromium.run("0")
    assert _chromium.heard("Runtime.exceptionThrown") == []
    assert [e for e in _chromium.heard("Log.entryAdded") if e["entry"]["level"] == "error"] == []
    urls = [event["request"]["url"] for event in _chromium.heard("Network.requestWillBeSent")]
    assert [url for url in urls if not url.startswith(("file:", "data:"))] == []
