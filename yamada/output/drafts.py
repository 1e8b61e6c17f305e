"""Writing one file whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from yamada.errors import InputError


@contextmanager
def replacing(file: Path) -> Iterator[BinaryIO]:
    """An earlier file of this name stays until the new one is whole. Links and pipes are written through."""
    try:
        if file.exists() and not file.is_file():
            with file.open("wb") as stream:
                yield stream
            return
        goal = file.resolve()
        draft = goal.with_name(f".yamada-{os.getpid()}.part")
        goal.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as stream:
                yield stream
            draft.replace(goal)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{file} cannot be written ({error.strerror}). Choose another place.") from error
