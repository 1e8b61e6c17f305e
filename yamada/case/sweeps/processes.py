"""Solve variants in worker processes.

The workers are fresh interpreters, not multiprocessing's: those import the caller's script again, which
fails in Jupyter and without a __main__ guard, and one that dies takes the whole pool with it.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from pathlib import Path

import yamada
from yamada.case.readers import Tables
from yamada.case.source import Attachment
from yamada.case.threads import ONE_THREAD

Variant = tuple[Tables, Mapping[str, Attachment]]
Outcomes = Iterator[tuple[str, Tables]]
"""Each variant's key and entry, in the order in which they finish."""

ATTEMPTS = 3


class Workers:
    """A process for each thread that calls `solve`, started on first use and again if it dies."""

    def __init__(self) -> None:
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._stopped = False

    def solve(self, variant: Variant) -> Tables:
        for _ in range(ATTEMPTS):
            process = self._own_process()
            assert process.stdin and process.stdout
            try:
                pickle.dump(variant, process.stdin)
                process.stdin.flush()
                return pickle.load(process.stdout)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                _end(process)
        return {
            "error": f"its process died {ATTEMPTS} times (status {process.returncode}). "
            "If memory ran out, use fewer elements or fewer jobs."
        }

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
        for process in self._processes.values():
            _end(process)

    def _own_process(self) -> subprocess.Popen[bytes]:
        thread = threading.get_ident()
        with self._lock:
            if self._stopped:
                raise InterruptedError("the sweep was stopped")
            if thread not in self._processes or self._processes[thread].returncode is not None:
                self._processes[thread] = _start()
            return self._processes[thread]


@contextmanager
def on_processes(keys: Iterable[str], variant_of: Callable[[str], Variant], jobs: int) -> Iterator[Outcomes]:
    """Work starts on entry. Leaving ends every process."""
    workers = Workers()
    threads = ThreadPoolExecutor(jobs)
    try:
        futures = {threads.submit(lambda key: workers.solve(variant_of(key)), key): key for key in keys}
        yield ((futures[future], future.result()) for future in as_completed(futures))
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        workers.stop()
        threads.shutdown()


def _start() -> subprocess.Popen[bytes]:
    search_path = [*filter(None, sys.path), str(Path(yamada.__file__).parent.parent)]
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "yamada.case.sweeps.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **ONE_THREAD, "PYTHONPATH": os.pathsep.join(map(str, search_path))},
    )


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
