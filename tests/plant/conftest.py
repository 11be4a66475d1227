from tests.browser.conftest import go, signed_in  # noqa: F401
from tests.web.conftest import engineer, visit  # noqa: F401
