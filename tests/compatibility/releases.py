"""What each release left behind. See docs/development/contributing.md."""

import json
import lzma
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

RELEASES = Path(__file__).parent / "stored"
# Of the stored registers alone.
SECRET_KEY = "the-key-of-the-stored-registers-and-of-nothing-else-0123456789"
PASSWORD = "the-stored-registers-password"


@dataclass
class Release:
    folder: Path

    def __str__(self):
        return self.folder.name

    def unpacked(self, name):
        return lzma.decompress((self.folder / f"{name}.xz").read_bytes())

    @cached_property
    def schema(self):
        return json.loads(self.unpacked("openapi.json"))

    @cached_property
    def expected(self):
        return json.loads(self.unpacked("expected.json"))

    @property
    def archive(self):
        return self.folder / "backup.zip"


def releases():
    """The oldest first."""
    folders = sorted(RELEASES.iterdir(), key=lambda folder: [*map(int, folder.name.split("."))])
    return [*map(Release, folders)]
