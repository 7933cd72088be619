import os
import time

import pytest

from longcurve.core.errors import Unavailable
from longcurve.infra.storage.folder import LONGEST_WRITE_SECONDS, FolderStorage


def test_links_are_told_apart_and_not_followed(tmp_path):
    storage = FolderStorage(tmp_path)
    for key in ("public/a/file", "inputs/private"):
        storage.write(key, b"x")
    for name, target in (("a/to-file", "inputs/private"), ("to-folder", "inputs"), ("to-nothing", "gone")):
        (tmp_path / "public" / name).symlink_to(tmp_path / target)
    assert [file.key for file in storage.list("public/")] == ["public/a/file"]
    assert storage.scan("public/").links == ["public/a/to-file", "public/to-folder", "public/to-nothing"]


def test_only_a_folder_that_is_absent_is_empty(tmp_path):
    storage = FolderStorage(tmp_path)
    (tmp_path / "a-file").write_text("")
    (tmp_path / "not-mounted").symlink_to(tmp_path / "gone")
    assert storage.list("absent/") == []
    for name in ("a-file", "not-mounted"):
        with pytest.raises(Unavailable, match=name):
            storage.list(f"{name}/")


def test_the_next_write_clears_what_a_crash_left_but_not_a_write_under_way(tmp_path):
    partial, long_ago = tmp_path / ".partial", time.time() - LONGEST_WRITE_SECONDS - 60
    partial.mkdir()
    for name in ("left", "under-way"):
        (partial / name).write_text("half")
    os.utime(partial / "left", (long_ago, long_ago))
    FolderStorage(tmp_path).write("inputs/a", b"x")
    assert [path.name for path in partial.iterdir()] == ["under-way"]
