"""Hashes of plain data that are the same in every process and every release."""

import hashlib
import json


def short_hash(data: object) -> str:
    """Eight hexadecimal digits, whatever the order of keys."""
    return text_hash(json.dumps(data, sort_keys=True).encode())


def text_hash(content: bytes) -> str:
    """The same for a file with either kind of line end."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:8]
