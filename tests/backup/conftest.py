import pytest

from tests.backup.helpers import DATABASES, new_register, run  # noqa: F401
from tests.compatibility.furnishing import furnish


@pytest.fixture(scope="session")
def small_archive(new_register, tmp_path_factory):  # noqa: F811
    archive = tmp_path_factory.mktemp("archive") / "quay.zip"
    with new_register("sqlite").opened():
        furnish("quay")
        run("backup", archive)
    return archive


@pytest.fixture(scope="module", params=DATABASES)
def register(request, new_register, small_archive):  # noqa: F811
    """Open, and holding the small archive's site."""
    with new_register(request.param).opened() as opened:
        run("restore", small_archive)
        yield opened
