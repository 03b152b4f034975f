"""Join the files in ``static/`` into one HTML document, which may load and run nothing else."""

import base64
import hashlib
from collections.abc import Sequence
from importlib.resources import files
from string import Template

_SCRIPTS = (
    *("text", "data", "pen", "ground", "map", "robots", "team", "floor", "charts", "summary"),
    *("clock", "view", "question", "pointing", "commands", "controls", "live", "main"),
)


def report_page(replay: bytes) -> str:
    """The page with a finished run inside it."""
    return _page("'none'", replay=base64.b64encode(replay).decode(), token="")


def live_page(token: str) -> str:
    """The page that follows a run, through the server that it came from."""
    return _page("'self'", replay="", token=token)


def editor_page(site: bytes) -> str:
    """The page on which a site's zones and places are drawn."""
    return _page("'none'", "editor.html", ("text", "editor"), site=base64.b64encode(site).decode())


def _page(
    connections: str, document: str = "index.html", scripts: Sequence[str] = _SCRIPTS, **data: str
) -> str:
    style = _read("style.css")
    script = '"use strict";\n' + "\n".join(_read(f"{name}.js") for name in scripts)
    policy = (
        f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; "
        f"connect-src {connections}; img-src data:; base-uri 'none'; form-action 'none'"
    )
    return Template(_read(document)).substitute(data, policy=policy, style=style, script=script)


def _read(name: str) -> str:
    return (files("ros_dra.report.page") / "static" / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
