"""Read and write the team's key file. No message ever quotes the key."""

import os
import re
from pathlib import Path

from ros_dra.errors import InputError

_LABEL = "ros_dra-key-1:"
_KEY = re.compile(rf"(?:{_LABEL})?([0-9a-f]{{64}})", re.IGNORECASE)


def write_key(path: Path) -> None:
    """Make a new key in a new file that only its owner can read."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Name a new file for the key.") from error
    key = os.urandom(32)  # importing secrets would load 4 MB of OpenSSL into the follower
    try:
        with open(descriptor, "w") as file:
            file.write(f"{_LABEL}{key.hex()}\n")
            file.flush()
            os.fsync(descriptor)
    except OSError as error:
        path.unlink()
        raise InputError(f"{path}: {error.strerror}. Choose another place.") from error


def read_key(path: Path) -> bytes:
    """The key in a file, however an editor has saved it since."""
    try:
        with open(path, "rb") as file:
            data = file.read(4096)
    except OSError as error:
        if _KEY.search(str(path)):
            raise InputError("--key: give the path of the key's file, never the key.") from None
        raise InputError(f"{path}: {error.strerror}. Make a key with 'ros-dra keygen'.") from error
    # Without byte-order marks, zeros and white space, a key is the same in every encoding.
    if match := _KEY.fullmatch(re.sub(rb"[^!-~]", b"", data).decode()):
        return bytes.fromhex(match[1])
    raise InputError(f"{path}: this is not a whole key. Copy the team's key file here again.")
