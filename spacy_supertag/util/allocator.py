"""Keeping freed memory in the process, for work that asks for the same large arrays again."""

import ctypes
import platform

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # as in malloc.h
_MOST_KEPT, _LARGEST_KEPT = 512 << 20, 32 << 20  # bytes; glibc allows no more for the second


def keep_freed_memory() -> bool:
    """Return whether the C library agreed. It holds for the rest of the process.

    glibc gives a large array back to the kernel when it is freed, so that each of its pages faults
    on the next use. On a virtual machine that can be a quarter of the time of training.
    """
    if platform.libc_ver()[0] != "glibc":
        return False
    mallopt = ctypes.CDLL(None).mallopt
    return bool(
        mallopt(_M_MMAP_THRESHOLD, _LARGEST_KEPT) and mallopt(_M_TRIM_THRESHOLD, _MOST_KEPT)
    )
