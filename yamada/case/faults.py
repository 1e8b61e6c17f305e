"""Say in a sentence what went wrong, whatever was raised."""

import traceback
from pathlib import Path

from yamada.errors import InputError, YamadaError


def describe(error: BaseException) -> str:
    if isinstance(error, YamadaError):
        return str(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory. Use fewer elements."
    if isinstance(error, OSError) and error.strerror:
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror}. Check the path, its permissions and the free disk space."
    if isinstance(error, ImportError | OSError):
        return f"a library does not load ({error}). Install Yamada again, with its system libraries."
    frames = traceback.extract_tb(error.__traceback__)
    place = f" at {Path(frames[-1].filename).name}:{frames[-1].lineno}" if frames else ""
    return (
        f"a fault in Yamada ({type(error).__name__}{place}: {error}). Please report it, with the case file."
    )


def exit_status(error: BaseException) -> int:
    """2 for bad input, 1 for work that could not be finished."""
    return 2 if isinstance(error, InputError) else 1
