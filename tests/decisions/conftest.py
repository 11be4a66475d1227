from tests.actions.conftest import plant  # noqa: F401
