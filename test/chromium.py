"""Fixtures for tests in real headless Chromium. Importing this skips a test where there is none."""

import shutil
import socket
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread

import pytest

from ros_dra.report.page.live import LiveView

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
expect = playwright.expect

FLAGS = [
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--no-first-run", "--disable-quic"),
]


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        pytest.skip("there is no Chromium on PATH")
    expect.set_options(timeout=30_000)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def has_touch():
    return False


@pytest.fixture
def page(browser, has_touch):
    """Fails the test if the page logs anything, throws, or asks for anything from outside."""
    page, faults = (
        browser.new_page(viewport={"width": 1366, "height": 720}, has_touch=has_touch),
        [],
    )
    own = ("file:", "data:", "blob:", "http://127.0.0.1:")
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("request", lambda asked: asked.url.startswith(own) or faults.append(asked.url))
    yield page
    page.close()
    assert faults == []


@pytest.fixture
def watch(page):
    """Open a run's live page. Its controls reach the world as they do through the monitor."""
    views = []

    def watch(run, pace=None):
        controls = SimpleQueue()
        views.append(view := LiveView(run.recorder, 0, controls.put))

        def after_tick():
            view.update(pace)
            while not controls.empty():
                run.simulation.world.inject(controls.get())

        run.after_tick = after_tick
        page.goto(view.url)
        run.until(page.locator("main").is_visible)
        return view

    yield watch
    for view in views:
        view.close()


class Hand:
    """Uses a page by "mouse", "touch" or "keyboard" alone."""

    def __init__(self, page, means="mouse"):
        self.page, self.means = page, means

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, target, key="Enter"):
        target = self.button(target) if isinstance(target, str) else target
        if self.means != "keyboard":
            return target.tap() if self.means == "touch" else target.click()
        self._tab_to(target)
        return self.page.keyboard.press(key)

    def control(self, robot, verb):
        if self.button(f"Control: {robot}").get_attribute("aria-expanded") != "true":
            self.press(f"Control: {robot}")
        self.press(f"{verb}: {robot}")

    def slide_to_the_end(self, selector):
        slider = self.page.locator(selector)
        if self.means == "keyboard":
            self.press(slider, "End")
        else:
            box = slider.bounding_box()
            assert box["width"] > 80
            use = slider.tap if self.means == "touch" else slider.click
            use(position={"x": box["width"] - 2, "y": box["height"] / 2})

    def point(self, *steps):
        """At each of some places on the map, given in cells from its middle."""
        canvas, at = self.page.locator("#map"), (0, 0)
        for x, y in steps:
            if self.means == "keyboard":
                keys = ["ArrowRight"] * (x - at[0]) + ["ArrowUp"] * (y - at[1]) + ["Enter"]
                for key in keys:
                    self.page.keyboard.press(key)
            else:
                box = canvas.bounding_box()
                cell = min(box["width"], 2 * box["height"]) / 18
                spot = {"x": box["width"] / 2 + x * cell, "y": box["height"] / 2 - y * cell}
                (canvas.tap if self.means == "touch" else canvas.click)(position=spot)
            at = x, y

    def _tab_to(self, target):
        expect(target).to_be_enabled()
        element = target.element_handle()
        for _ in range(80):
            side = element.evaluate("it => document.activeElement.compareDocumentPosition(it)")
            if not side:
                return
            self.page.keyboard.press("Tab" if side & 4 else "Shift+Tab")
        raise AssertionError(f"Tab never reaches {target}")


class Relay:
    """Passes connections on to a port of this machine, until ``close`` cuts them all."""

    def __init__(self, to, port=0):
        self._sockets = [socket.create_server(("127.0.0.1", port))]
        self.port = self._sockets[0].getsockname()[1]
        Thread(target=self._accept, args=(to,), daemon=True).start()

    def _accept(self, to):
        with suppress(OSError):
            while True:
                ends = self._sockets[0].accept()[0], socket.create_connection(("127.0.0.1", to))
                self._sockets += ends
                for pair in (ends, ends[::-1]):
                    Thread(target=self._copy, args=pair, daemon=True).start()

    def _copy(self, source, sink):
        with suppress(OSError):
            while data := source.recv(65536):
                sink.sendall(data)
            sink.shutdown(socket.SHUT_WR)

    def close(self):
        for each in self._sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()


__all__ = ["browser", "expect", "has_touch", "page", "watch"]
