"""Hashes of plain data that are the same in every process and every release."""

import hashlib
import json


def short_hash(data: object) -> str:
    """Eight hexadecimal digits, whatever the order of keys."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:8]
