"""Counts requests in a small file that every web process of a machine maps into memory.

The cache would cost a file or several queries a request, and Redis may be down or absent.
Nothing is locked: a race, or two keys in one slot, can lose a count but never refuse wrongly.
"""

import hashlib
import logging
import mmap
import os
import struct
import time
from functools import cache
from pathlib import Path

from django.conf import settings

logger = logging.getLogger(__name__)

# The key's hash, the start of its window, and the requests since.
_SLOT = struct.Struct("Qdq")
_SLOTS = 2**15
_SIZE = _SLOT.size * _SLOTS


def count(key: str, requests: int, seconds: int) -> float:
    """Counts one request. Gives the seconds to wait if it is one too many, and else 0."""
    table, now = _table(settings.DATA_DIR), time.time()
    keyed = f"{settings.SECRET_KEY} {key}".encode(errors="replace")
    mark = int.from_bytes(hashlib.blake2b(keyed, digest_size=8).digest())
    place = mark % _SLOTS * _SLOT.size
    owner, start, made = _SLOT.unpack_from(table, place)
    # `abs`, since the clock may have been set back.
    if owner != mark or not abs(now - start) < seconds:
        start, made = now, 0
    if made >= requests:
        return min(start + seconds - now, seconds)
    # Not `pack_into`, which zeroes the slot first, for another process to read.
    table[place : place + _SLOT.size] = _SLOT.pack(mark, start, made + 1)
    return 0


@cache
def _table(folder: Path) -> mmap.mmap:
    try:
        descriptor = os.open(folder / "request-counts", os.O_RDWR | os.O_CREAT, 0o600)
        try:
            # Written out, since filling a hole in a mapped file on a full disk kills the process.
            if os.fstat(descriptor).st_size < _SIZE:
                os.pwrite(descriptor, bytes(_SIZE), 0)
            return mmap.mmap(descriptor, _SIZE)
        finally:
            os.close(descriptor)
    except (OSError, ValueError) as error:
        logger.warning("Each process counts API requests by itself: %s", error)
        return mmap.mmap(-1, _SIZE)
