from tests.backup.helpers import new_register  # noqa: F401
