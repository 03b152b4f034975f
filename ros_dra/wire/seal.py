"""The tag at the end of a packet of bytes: a truncated HMAC-SHA256, as on a frame of numbers."""

import hmac

from ros_dra.wire.frame import TAG_SIZE

_TAG = 6 * TAG_SIZE  # bytes


def sealed(purpose: bytes, body: bytes, key: bytes | None) -> bytes:
    """With no key there is no tag. One that was made for another ``purpose`` is not valid."""
    return body + (hmac.digest(key, purpose + body, "sha256")[:_TAG] if key else b"")


def opened(purpose: bytes, data: bytes, key: bytes | None) -> bytes:
    """The body, or nothing if the tag is wrong."""
    body = data[:-_TAG] if key else data
    return body if hmac.compare_digest(sealed(purpose, body, key), data) else b""
