"""Show a run in a browser while it goes on, and take the viewer's controls."""

import base64
import json
import time
from collections.abc import Callable
from pathlib import Path
from threading import Condition, Thread
from typing import NamedTuple

from ros_dra.errors import InputError
from ros_dra.report.page.server import PageServer, Stream
from ros_dra.report.record.event_log import Caption
from ros_dra.report.record.recorder import Recorder, Sample
from ros_dra.report.record.watch_recorder import WatchRecorder, WatchSample
from ros_dra.report.results.frames import frame_of, setting_of, to_json
from ros_dra.report.results.replay import pack_replay
from ros_dra.report.results.summary import results
from ros_dra.scenario.events import check_orders, read_event
from ros_dra.scenario.fields import Fields
from ros_dra.scenario.model import BOX_KEYS, Event

_CONTROLS = (
    *("robot", "action", "speed", "actual_speed", "range", "loss", "at"),
    *(*BOX_KEYS, "sweep", "visit", "job"),
)
_LEAST_INTERVAL, _INTERVAL_PER_ROBOT = 0.05, 0.001  # real seconds between frames
_TIMEOUT = 3.0


class _News(NamedTuple):
    """All that passes from the run's thread to the server's. None of it changes afterwards."""

    history: tuple[Sample | WatchSample, ...]
    latest: Sample | WatchSample
    captions: tuple[Caption, ...]
    caption_count: int
    pace: float | None


class LiveView:
    """Serves the page from threads of its own. A busy port, or port 0, gives a free one.

    ``on_control`` is called on one of those threads, and may refuse with an InputError. With None,
    the page has no controls.
    """

    def __init__(
        self,
        recorder: Recorder | WatchRecorder,
        port: int,
        on_control: Callable[[Event], None] | None,
    ) -> None:
        self._recorder, self._prepared, self._on_control = recorder, recorder.prepared, on_control
        self._interval = max(_LEAST_INTERVAL, _INTERVAL_PER_ROBOT * len(self._prepared.team.names))
        self._due = 0.0
        self._changed = Condition()
        self._news: _News | None = None
        self._ending: bytes | None = None
        try:
            self._server = PageServer(port, self._stream, self._control)
        except OSError:
            self._server = PageServer(0, self._stream, self._control)
        self.url = f"http://127.0.0.1:{self._server.server_address[1]}/"
        Thread(target=self._server.serve_forever, args=(0.1,), daemon=True).start()

    def update(self, pace: float | None = None) -> None:
        """Call after each recorded tick. ``pace`` is the simulated seconds in each real one."""
        if not self._server.streams:
            self._news = None  # the next page must not start from an old moment
        elif (now := time.monotonic()) >= self._due:
            self._due = now + self._interval
            recorder, log = self._recorder, self._recorder.event_log
            news = _News(
                tuple(recorder.samples), recorder.sample(), tuple(log.captions), log.count, pace
            )
            with self._changed:
                self._news = news
                self._changed.notify_all()

    def finish(self, folder: Path | None = None) -> None:
        """The run is over: each open page becomes its report, and says where that is kept."""
        replay = b""
        if self._recorder.ticks:
            replay = pack_replay(self._recorder, *results(self._recorder))
        self._end(
            replay, _message("report", str(folder.absolute() / "report.html")) if folder else b""
        )

    def close(self) -> None:
        """Let the pages have what is on its way to them, and stop serving."""
        self._end(b"")
        self._server.drain(_TIMEOUT)
        self._server.shutdown()
        self._server.server_close()

    def _end(self, replay: bytes, before: bytes = b"") -> None:
        with self._changed:
            self._ending = self._ending or before + _message(
                "end", base64.b64encode(replay).decode()
            )
            self._changed.notify_all()

    def _stream(self) -> Stream:
        """One page's messages. One that falls behind gets only what the recorder has kept."""
        yield _message("setting", setting_of(self._recorder) | {"controls": bool(self._on_control)})
        sent: _News | None = None
        while True:
            with self._changed:
                if not self._ending and (self._news is sent or self._news is None):
                    self._changed.wait(_TIMEOUT)
                news, ending = self._news, self._ending
            if ending:
                yield ending
                return
            if news is None or news is sent:
                yield b":\n\n"  # only a write finds out that the page has gone
                continue
            since, now = sent.latest.tick if sent else -1, news.latest.tick
            samples = [*(s for s in news.history if since < s.tick < now), news.latest]
            frames = [frame_of(sample) for sample in samples]
            unsent = news.caption_count - (sent.caption_count if sent else 0)
            captions = news.captions[-unsent:] if unsent else ()
            yield _message("news", {"frames": frames, "captions": captions, "pace": news.pace})
            sent = news

    def _control(self, body: bytes) -> None:
        if self._on_control is None or self._ending:
            raise InputError("This run takes no controls.")
        try:
            entry = {"at": "0"} | json.loads(body, parse_int=str, parse_float=str)
        except (ValueError, TypeError, RecursionError) as error:
            raise InputError('control: send an object, such as {"range": 3}.') from error
        team = self._prepared.team
        fields = Fields(entry, "control", _CONTROLS)
        robots, on_map = self._prepared.scenario.robots, team.floor is not None
        events = read_event(fields, robots, on_map, team.names, team.zones)
        check_orders(team, events)
        for event in events:
            self._on_control(event)


def _message(kind: str, data: object) -> bytes:
    return b"event: %s\ndata: %s\n\n" % (kind.encode(), to_json(data))
