"""Load a user's own code, which is named as ``package.module:name``."""

import re
from importlib import import_module
from typing import Any

from ros_dra.errors import InputError


def is_import_path(text: str) -> bool:
    """By its form alone."""
    return bool(re.fullmatch(r"[\w.]+:[^\W\d]\w*", text))


def load(path: str, kind: type, methods: str, *arguments: object) -> Any:
    """The path names one of this kind, or a class or function that makes one. Raises InputError."""
    module, _, name = path.partition(":")
    what = re.sub(r"\B(?=[A-Z])", " ", kind.__name__).lower()
    if not module or not name:
        raise InputError(f"The {what} '{path}' is not an import path. Write package.module:name.")
    try:
        found: Any = getattr(import_module(module), name)
        if isinstance(found, type) or (callable(found) and not isinstance(found, kind)):
            found = found(*arguments)
    except Exception as error:  # The user's own code runs here, and may raise anything.
        needs = "takes a node" if arguments else "needs no arguments"
        raise InputError(
            f"The {what} '{path}' cannot be loaded ({type(error).__name__}: {error}). Check that "
            f"the module is on PYTHONPATH and that the name {needs}."
        ) from error
    if not isinstance(found, kind):
        raise InputError(f"'{path}' is not a {what}. Give it {methods}.")
    return found
