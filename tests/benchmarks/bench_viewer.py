"""What a change of step costs in the window, against a plain redraw of the same scene."""

import tempfile
import time
from pathlib import Path

import numpy as np

import yamada as ym
from yamada.output.render import opengl
from yamada.output.render.viewport import pixels_of
from yamada.output.render.window import Window
from yamada.output.scene.contents import contents_of

ELEMENTS, STEPS, TARGET = 20_000, 12, 2.0


def main() -> None:
    if opengl.window_class() is None:
        print("The viewer's benchmark needs OpenGL, and this machine has none.")
        return
    steel = ym.Material(E=210e3, nu=0.3, fy=250)
    square = ym.Section(ym.shapes.rectangle(width=20, height=20), steel, elements=ELEMENTS)
    stage = ym.Stage(kappa_x=1, theta=3**0.5, times_yield=3, steps=STEPS)
    results = ym.Results(square, paths={"twist": ym.trace(square, [stage], model="beam")})
    with tempfile.TemporaryDirectory() as scratch:
        ym.save(results, Path(scratch, "square"), plots=False)
        for field in ("yielded", "mises"):
            change, redraw = _times(ym.load(Path(scratch, "square")), field)
            print(
                f"Changing the step, {len(square.mesh.triangles):,} elements read from disk, {field}: "
                f"{change / redraw:.2f}× a redraw (target: at most {TARGET:g}×; "
                f"{1e3 * change:.0f} ms against {1e3 * redraw:.0f} ms)"
            )


def _times(results: ym.Results, field: str) -> tuple[float, float]:
    """Medians. There are more steps than the viewer keeps in memory, so each is read and worked out anew."""
    window = Window(contents_of(results, None, field, None), off_screen=True)
    screen = window.plotter.ren_win
    screen.Render()

    def timed(act, *arguments) -> float:
        start = time.perf_counter()
        act(*arguments)
        screen.WaitForCompletion()
        return time.perf_counter() - start

    changes, redraws, pictures = [], [], []
    for step in [*range(STEPS + 1)] * 2:
        changes.append(timed(window.go_to, step))
        redraws.append(timed(screen.Render))
        pictures.append(_flat_view(window))
    window.plotter.close()
    if np.array_equal(pictures[0], pictures[STEPS]) or not np.array_equal(pictures[STEPS], pictures[-1]):
        raise AssertionError("the picture does not follow the step")
    return float(np.median(changes[STEPS:])), float(np.median(redraws[STEPS:]))


def _flat_view(window: Window) -> np.ndarray:
    x, y, width, height = (round(side * window.scale) for side in window.layout.flat)
    return pixels_of(window.plotter)[y : y + height, x : x + width]


if __name__ == "__main__":
    main()
