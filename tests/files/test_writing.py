"""An output never replaces an input, nor leaves half a file."""

import os

import pytest

from cpsched import InputError
from cpsched.files.writing import write_atomically
from cpsched.views.outputs import check_outputs


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(path, "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plan.json", "old")]


def test_a_link_stays_a_link_and_a_file_keeps_its_permissions(tmp_path):
    (real := tmp_path / "real.json").touch(0o600)
    (link := tmp_path / "link.json").symlink_to(real)
    write_atomically(link, "new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (
        True,
        "new",
        0o600,
    )


def test_every_bad_output_is_reported_at_once(tmp_path):
    (orders := tmp_path / "orders.csv").touch()
    (tmp_path / "link.csv").symlink_to(orders)
    (tmp_path / "folder.json").mkdir()
    names = ["plan.pdf", "link.csv", "folder.json", "nowhere/plan.json", "good.XLSX"]
    with pytest.raises(InputError) as caught:
        check_outputs([tmp_path / name for name in names], [orders])
    causes = ["not a kind of file", "is an input", "is a folder", "does not exist"]
    for problem, cause in zip(caught.value.problems, causes, strict=True):
        assert cause in problem.message
