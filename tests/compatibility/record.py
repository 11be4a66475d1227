"""Stores a release's fixtures: `python -m tests.compatibility.record VERSION [--checkout PATH]`."""

import argparse
import hashlib
import json
import lzma
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.compatibility.releases import PASSWORD, RELEASES, SECRET_KEY
from tests.support.needs import ROOT
from tests.support.service import MANAGE, environment


def write_json(path, data):
    path.write_bytes(lzma.compress(json.dumps(data, ensure_ascii=False).encode()))


def record(folder, checkout, scratch):
    settings = environment(BOWTIE_DATA_DIR=scratch, BOWTIE_SECRET_KEY=SECRET_KEY, EMAIL_URL="")
    os.environ.clear()
    os.environ.update(settings, DJANGO_SETTINGS_MODULE="bowtie.settings")
    sys.path.insert(0, str(checkout))

    import django

    django.setup()
    from django.db import connection

    from tests.compatibility.filling import fill

    schema, expected = fill(PASSWORD)
    stored = scratch / "stored.sqlite3"
    connection.cursor().execute("VACUUM INTO %s", [str(stored)])
    assert str(checkout).encode() not in stored.read_bytes()

    folder.mkdir(parents=True)
    (folder / "register.sqlite3.xz").write_bytes(lzma.compress(stored.read_bytes()))
    write_json(folder / "openapi.json.xz", schema)
    write_json(folder / "expected.json.xz", expected)
    migrations = sorted((checkout / "registry" / "migrations").glob("0*.py"))
    lines = [f"{hashlib.sha256(p.read_bytes()).hexdigest()}  {p.name}\n" for p in migrations]
    (folder / "migrations.sha256").write_text("".join(lines))
    subprocess.run([*MANAGE, "backup", folder / "backup.zip"], env=settings, check=True)
    (folder / "backup.zip").chmod(0o644)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("version")
    parser.add_argument("--checkout", type=Path, default=ROOT, help="the release's code")
    options = parser.parse_args()
    folder = RELEASES / options.version
    if folder.exists():
        parser.error(f"{folder} exists. A release's fixtures are never made again.")
    with tempfile.TemporaryDirectory() as scratch:
        record(folder, options.checkout.resolve(), Path(scratch))


if __name__ == "__main__":
    main()
