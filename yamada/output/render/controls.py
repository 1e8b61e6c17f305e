"""The window's buttons and sliders: drawn on the sheet, and found again under the pointer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from yamada.output.render.sheet import Box, Sheet, shortened
from yamada.output.scene.colours import BLUE
from yamada.output.scene.drawing import INK

ROW = 27


@dataclass(frozen=True)
class Control:
    box: Box
    act: Callable[[float], None]
    """Told how far across the box the pointer is, from 0 to 1."""
    slides: bool = False

    def press(self, x: float) -> None:
        self.act(min(max((x - self.box.x) / self.box.width, 0), 1))

    def position(self, share: float) -> tuple[float, float]:
        return self.box.x + share * self.box.width, self.box.y + self.box.height / 2


def button(sheet: Sheet, box: Box, text: str, lit: bool, act: Callable[[], None]) -> Control:
    sheet.plate(box.inset(0, 1.5, 0, 1.5), BLUE if lit else "#e3e8ee")
    words = shortened(text, int((box.width - 14) / 7.4))
    sheet.text(box.x + 10, box.y + box.height / 2, words, color="white" if lit else INK, va="center_baseline")
    return Control(box, lambda _: act())


def slider(sheet: Sheet, box: Box, act: Callable[[float], None]) -> Control:
    """The track only; the window moves a mark along it."""
    sheet.plate(Box(box.x, box.y + box.height / 2 - 3, box.width, 6), "#c4cbd3", radius=3)
    return Control(box, act, slides=True)


def options(
    sheet: Sheet, box: Box, heading: str, texts: Sequence[str], chosen: int, choose: Callable[[int], None]
) -> dict[str, Control]:
    """As many as fit, around the chosen one. Choosing the first or the last brings more into sight."""
    room = max(int(box.height / ROW) - 1, 3)
    first = max(min(chosen - room // 2, len(texts) - room), 0)
    heading = heading if len(texts) <= room else f"{heading} ({chosen + 1} of {len(texts)})"
    sheet.text(box.x, box.y + ROW / 2, heading, weight="bold")
    controls = {}
    for row, number in enumerate(range(first, min(first + room, len(texts))), start=1):
        place = Box(box.x, box.y + row * ROW, box.width, ROW)
        act = lambda number=number: choose(number)  # noqa: E731
        controls[f"{heading.split()[0].lower()} {number}"] = button(
            sheet, place, texts[number], number == chosen, act
        )
    return controls
