"""Small cases, and ways to run the command on them."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]

STEEL = "[material]\nE = 210000\nnu = 0.3\nfy = 250\n"
SQUARE = '[section]\nshape = "rectangle"\nwidth = 20\nheight = 20\n'
COARSE = "[mesh]\nelements = 100\n"
BAR = STEEL + SQUARE + COARSE
BEND = '[[path]]\nname = "bend"\nstages = [{ kappa_x = 1, times_yield = 3, steps = 3 }]\n'

LONG_SWEEP = (
    BAR.replace("100\n", "400\n")
    + BEND.replace("steps = 3", "steps = 20")
    + f'[sweep]\n"material.fy" = {list(range(200, 216))}'
)

MP = 250 * 20**3 / 4
NP = 250 * 20**2
TP = 250 / 3**0.5 * 20**3 / 3


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def write(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def write_drawing(name, width, height, layer="0"):
    import ezdxf

    drawing = ezdxf.new(units=4)
    corners = [(0, 0), (width, 0), (width, height), (0, height)]
    drawing.modelspace().add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    drawing.saveas(name)


def files_under(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@contextmanager
def started(*arguments, module="yamada", **options):
    """A process in a group of its own, as a terminal would start it. Leaving ends the group."""
    with subprocess.Popen(
        [sys.executable, "-m", module, *arguments],
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options},
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def finish(process):
    out, err = process.communicate(timeout=120)
    return Outcome(process.returncode, out, err)


def in_own_process(*arguments, **options):
    with started(*arguments, **options) as process:
        return finish(process)


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


def write_sweep_with_files():
    """Four variants that read two drawings and a table."""
    write_drawing("job/square.dxf", 20, 20)
    write_drawing("job/tall.dxf", 20, 30)
    write("job/forces.csv", "N [kN]\n10")
    tables = '[section]\nfile = "square.dxf"\n[[check]]\ntable = "forces.csv"\n'
    sweep = '[sweep]\n"section.file" = ["square.dxf", "tall.dxf"]\n"material.fy" = [200, 300]'
    return write("job/beam.toml", STEEL + COARSE + BEND + tables + sweep)


def finished_variants():
    """Those that a sweep of beam.toml has put aside to resume from."""
    return [file for file in Path("results/.beam.sweep").glob("*.json") if file.stat().st_size]
