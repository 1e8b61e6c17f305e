"""How many threads and processes to use. This loads nothing heavy, as it must come before numpy."""

import math
import os
from contextlib import suppress
from pathlib import Path

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def default_to_one_thread() -> None:
    """Factorisations of this size are slower on several threads. The user's own setting stands."""
    if not any(os.environ.get(name) for name in ONE_THREAD):
        os.environ.update(ONE_THREAD)


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # A container may see all of the host's cores and be allowed only a few.
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        return min(cores, math.ceil(quota / period))
    return cores
