"""A folder is replaced whole or not at all, and only Yamada's own files are ever deleted."""

import errno
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import yamada as ym
from tests.output import made
from yamada.output import folder as folder_module

KILLED_AT_A_RENAME = """
import os, pathlib, sys, yamada as ym
folder, fatal = sys.argv[1:]
rename = pathlib.Path.rename
pathlib.Path.rename = lambda self, goal: os._exit(9) if self.name == fatal else rename(self, goal)
ym.save(ym.Results(ym.load(folder).section, title="second"), folder, plots=False)
"""


@pytest.fixture
def folder(tmp_path):
    ym.save(made.bent("first"), tmp_path / "out", plots=False)
    return tmp_path / "out"


def save_bare(folder):
    ym.save(ym.Results(made.square(), title="second"), folder, plots=False)


def test_old_results_go_and_the_users_files_stay(folder):
    own = {"notes.txt": b"mine", "fields/path-bend/view.pvsm": b"state", "photos/a.png": b"photo"}
    (folder / "photos").mkdir()
    for name, content in own.items():
        (folder / name).write_bytes(content)
    save_bare(folder)
    now = made.contents(folder)
    assert {name: now.pop(name) for name in own} == own
    assert set(now) == {"results.json", "data/manifest.json", "data/results.zip"}
    assert list(folder.parent.iterdir()) == [folder]


def test_a_users_file_with_the_name_of_a_new_result_is_kept(tmp_path):
    save_bare(tmp_path / "out")
    (tmp_path / "out" / "path-bend.csv").write_text("mine")
    with pytest.warns(ym.YamadaWarning, match="kept-path-bend.csv"):
        ym.save(made.bent(), tmp_path / "out", plots=False)
    assert (tmp_path / "out" / "kept-path-bend.csv").read_text() == "mine"


@pytest.mark.parametrize("name", ["thesis.tex", "results.json", ".git"])
def test_a_folder_of_someone_elses_is_left_alone(tmp_path, name):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text('{"format": 1}')
    with pytest.raises(ym.InputError, match="Yamada did not write it"):
        save_bare(tmp_path / "out")
    assert made.contents(tmp_path) == {f"out/{name}": b'{"format": 1}'}


@pytest.mark.parametrize(("place", "message"), [("file", "is a file"), ("file/out", "cannot be written")])
def test_a_file_in_the_way_is_left_alone(tmp_path, place, message):
    (tmp_path / "file").write_text("mine")
    with pytest.raises(ym.InputError, match=message):
        save_bare(tmp_path / place)
    assert made.contents(tmp_path) == {"file": b"mine"}


def test_neither_the_manifest_nor_a_link_leads_to_deleting_outside(folder):
    outside = folder.parent / "outside"
    outside.mkdir()
    (outside / "keep").write_text("mine")
    (folder / "link").symlink_to(outside)
    manifest = json.loads((folder / "data" / "manifest.json").read_text())
    manifest["files"] += ["../outside/keep", "../../outside/keep", str(outside / "keep"), "link/keep"]
    (folder / "data" / "manifest.json").write_text(json.dumps(manifest))
    save_bare(folder)
    assert (folder / "link" / "keep").read_text() == "mine"


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space left"), ym.AnalysisError)],
)
@pytest.mark.parametrize("moment", ["writing", "swapping"])
def test_a_save_that_fails_or_is_interrupted_changes_nothing(folder, monkeypatch, moment, fault, raised):
    before, rename = made.contents(folder.parent), Path.rename

    def fail(*_):
        raise fault

    if moment == "writing":
        monkeypatch.setattr(folder_module, "write_manifest", fail)
    else:
        monkeypatch.setattr(
            Path, "rename", lambda self, goal: fail() if self.name == "new" else rename(self, goal)
        )
    with pytest.raises(raised):
        save_bare(folder)
    assert made.contents(folder.parent) == before


@pytest.mark.parametrize("fatal", ["out", "new"])
def test_a_killed_run_leaves_the_earlier_results_readable(folder, fatal):
    (folder / "notes.txt").write_text("mine")
    assert subprocess.run([sys.executable, "-c", KILLED_AT_A_RENAME, folder, fatal]).returncode == 9
    loaded = ym.load(folder)
    assert loaded.title == "first"
    assert loaded.paths["bend"].fields[-1].yielding.any()
    save_bare(folder)
    assert (folder / "notes.txt").read_text() == "mine"
    assert list(folder.parent.iterdir()) == [folder]


def test_saves_at_the_same_time_leave_one_whole_folder(tmp_path):
    runs = [made.bent(title) for title in "abcd"]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda results: ym.save(results, tmp_path / "out", plots=False), runs))
    title = json.loads((tmp_path / "out" / "results.json").read_text())["title"]
    assert ym.load(tmp_path / "out").title == title
    assert [entry.name for entry in tmp_path.iterdir()] == ["out"]


def test_the_current_folder_can_be_replaced(folder, monkeypatch):
    monkeypatch.chdir(folder)
    save_bare(".")
    assert ym.load(".").title == "second"
