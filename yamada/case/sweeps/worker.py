"""Solve one variant of a sweep, from its tables and its files alone. As a program, serve a parent."""

import os
import pickle
import tempfile
from collections.abc import Mapping
from pathlib import Path

from yamada.case.faults import describe
from yamada.case.files import missing
from yamada.case.notices import Notices
from yamada.case.readers import Tables
from yamada.case.source import Attachment
from yamada.case.study import prepare, solve
from yamada.output.summary import results_json


def solve_variant(written: Tables, attachments: Mapping[str, Attachment]) -> Tables:
    """Its entry in results.json, less `values`. What goes wrong is recorded, not raised."""
    with tempfile.TemporaryDirectory(prefix="yamada-") as folder:

        def unpack(name: str) -> Path:
            if name not in attachments:
                raise missing(name)
            path = Path(tempfile.mkdtemp(dir=folder), attachments[name].name)
            path.write_bytes(attachments[name].content)
            return path

        try:
            results, _ = solve(prepare(written, unpack, Notices()), lambda *_: None, {})
            summary = results_json(results)
        except Exception as error:
            return {"error": describe(error)}
    own = {key: value for key, value in summary.items() if key not in ("format", "sweep")}
    return {"error": "\n".join(results.errors) or None, **own}


def serve() -> None:
    """Answer each variant on standard input, until that closes."""
    # Libraries may print, so the answers get a descriptor of their own.
    with os.fdopen(0, "rb") as variants, os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)
        while variants.peek(1):
            pickle.dump(solve_variant(*pickle.load(variants)), answers)
            answers.flush()


if __name__ == "__main__":
    serve()
