"""Join the files in ``static/`` into one HTML document, which may load and run nothing else."""

import base64
import hashlib
from importlib.resources import files
from string import Template

_SCRIPTS = (
    *("text", "data", "pen", "ground", "map", "team", "roster", "charts", "summary"),
    *("clock", "view", "live", "main"),
)


def report_page(replay: bytes) -> str:
    """The page with a finished run inside it."""
    return _page("'none'", replay=base64.b64encode(replay).decode())


def live_page(token: str) -> str:
    """The page that follows a run, through the server that it came from."""
    return _page("'self'", token=token)


def _page(connections: str, replay: str = "", token: str = "") -> str:
    style = _read("style.css")
    script = '"use strict";\n' + "\n".join(_read(f"{name}.js") for name in _SCRIPTS)
    policy = (
        f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; "
        f"connect-src {connections}; img-src data:; base-uri 'none'; form-action 'none'"
    )
    return Template(_read("index.html")).substitute(
        policy=policy, style=style, script=script, replay=replay, token=token
    )


def _read(name: str) -> str:
    return (files("ros_dra.report.page") / "static" / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
