"""Set up a process: its threads, and a quick start. This loads nothing heavy, as it comes before numpy."""

import atexit
import gc
import importlib.util
import math
import os
import sys
from contextlib import suppress
from pathlib import Path

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def default_to_one_thread() -> None:
    """Factorisations of this size are slower on several threads. The user's own setting stands."""
    if not any(os.environ.get(name) for name in ONE_THREAD):
        os.environ.update(ONE_THREAD)


def start_lean() -> None:
    """Spare a process of our own a third of what it spends on starting and ending."""
    if "numpy" in sys.modules:
        return
    import numpy

    # SciPy fetches every attribute of numpy as it loads. These two are large, and are never used.
    for name in ("f2py", "testing"):
        spec = importlib.util.find_spec(f"numpy.{name}")
        if spec and spec.loader and spec.name not in sys.modules:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name, module)
    # At exit, Python would search all the libraries' objects for cycles, several times over.
    atexit.register(gc.freeze)


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # A container may see all of the host's cores and be allowed only a few.
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        return min(cores, math.ceil(quota / period))
    return cores
