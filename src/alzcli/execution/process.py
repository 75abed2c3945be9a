"""Settings for a process that is ours alone: the command, or a worker. Never a user's own."""

import gc
import sys

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


def tune() -> None:
    # The libraries make a million lasting objects, which the collector would search over and over.
    gc.set_threshold(50_000, 10, 10)
    if sys.platform == "linux":
        import ctypes

        # Otherwise glibc hands back each large temporary array, whose pages must then be cleared
        # again. That is a sixth of a what-if.
        if setting := getattr(ctypes.CDLL(None), "mallopt", None):
            setting(_MMAP_THRESHOLD, 2**25)
            setting(_TRIM_THRESHOLD, 2**27)
