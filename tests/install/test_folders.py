"""Where an installed package keeps its data and its compiled kernel."""

import os
import tempfile
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command
from django.db.migrations.recorder import MigrationRecorder

from bowtie import data_folder
from registry.management import base
from solver.engine import kernel_cache


def test_an_installed_package_keeps_data_in_the_users_folder(monkeypatch):
    monkeypatch.setattr(data_folder, "IS_CHECKOUT", False)
    monkeypatch.delenv("BOWTIE_DATA_DIR")
    monkeypatch.setenv("HOME", "/home/user")
    for shared, expected in (("/srv", "/srv"), ("relative", "/home/user/.local/share")):
        monkeypatch.setenv("XDG_DATA_HOME", shared)
        assert data_folder.data_folder() == Path(expected, "bowtie-register/data")


def test_a_kernel_folder_that_others_could_have_filled_is_not_used(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    usual = tmp_path / f"bowtie-register-kernel-{os.geteuid()}"
    assert kernel_cache._private_folder() == kernel_cache._private_folder() == usual
    usual.chmod(0o777)
    assert kernel_cache._private_folder() != usual
    usual.chmod(0o700)
    usual.symlink_to(usual.rename(tmp_path / "elsewhere"))
    assert kernel_cache._private_folder() != usual


def test_only_a_command_that_fills_a_register_makes_one(db, monkeypatch):
    ran = []
    monkeypatch.setattr(base, "call_command", lambda name, **options: ran.append(name))
    applied = MigrationRecorder.Migration.objects
    applied.filter(app="registry").latest("name").delete()
    with pytest.raises(CommandError, match=r"earlier version.*`manage\.py upgrade`"):
        call_command("create_admin")
    applied.all().delete()
    with pytest.raises(CommandError, match=r"no register in .* yet.*`scripts/run`"):
        call_command("prune")
    assert ran == []
    call_command("create_admin")
    assert ran == ["migrate"]
