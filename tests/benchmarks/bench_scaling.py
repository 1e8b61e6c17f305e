"""How a solid path's time and memory grow with the mesh. Each size runs in a process of its own."""

import multiprocessing
import resource
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import yamada as ym
from tests.benchmarks.measure import agree, best_of
from tests.benchmarks.problems import ROOT_3_PATH, square
from yamada.output.folder import staging


def run(elements):
    """Seconds, the peak of memory in GB, and the final Mx and T, with the fields streamed to disk."""
    section = square(elements)
    mesh = section.mesh

    def path():
        with tempfile.TemporaryDirectory() as folder, staging(Path(folder, "result")) as stage:
            fresh = ym.Section(mesh, section.material)
            return ym.trace(fresh, [ym.Stage(**ROOT_3_PATH)], fields=stage.fields("twist"))

    seconds, result = best_of(path, times=3 if elements < 100_000 else 1)
    return (
        seconds,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9,
        (result.Mx[-1], result.T[-1]),
    )


def alone(elements):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(run, elements).result()


def main() -> None:
    base_seconds, _, base_forces = alone(2000)
    for elements, target in ((20_000, "at most 25×, under 1 GB"), (200_000, "under 8 GB")):
        seconds, memory, forces = alone(elements)
        agree(f"{elements:,} and 2,000 elements", forces, base_forces, 1e-3)
        print(
            f"{elements:,} elements: {seconds:.3g} s / {base_seconds:.3g} s = {seconds / base_seconds:.3g}× "
            f"the time of 2,000, and {memory:.2f} GB (target {target})",
            flush=True,
        )


if __name__ == "__main__":
    main()
