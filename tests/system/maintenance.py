"""A stand-in maintenance system. It knows the register only by a client made from its schema."""

import importlib
import subprocess
import sys

from tests.support.processes import wait_for
from tests.support.service import SOLVE_SECONDS

PACKAGE = "generated_register_client"


def generate_client(schema, folder):
    """Gives the generator's warnings, which name whatever it had to leave out."""
    (folder / "schema.json").write_text(schema, encoding="utf-8")
    (folder / "config.yaml").write_text("post_hooks: []")
    options = f"--path schema.json --config config.yaml --meta none --output-path {PACKAGE}"
    command = [sys.executable, "-m", "openapi_python_client", "generate", *options.split()]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    return done.stdout + done.stderr


class MaintenanceSystem:
    def __init__(self, address, token):
        self.models = importlib.import_module(f"{PACKAGE}.models")
        self.client = importlib.import_module(PACKAGE).AuthenticatedClient(
            address, token, headers={"Connection": "close"}, httpx_args={"trust_env": False}
        )

    def call(self, tag, operation, *arguments, **options):
        module = importlib.import_module(f"{PACKAGE}.api.{tag}.{tag}_{operation}")
        return module.sync_detailed(*arguments, client=self.client, **options)

    def frequency(self, hazard, outcome):
        def solved():
            answer = self.call("hazards", "result_retrieve", hazard)
            assert answer.status_code in (200, 202), answer.content
            return answer.status_code == 200 and answer.parsed

        result = wait_for(solved, f"the result of {hazard}", SOLVE_SECONDS)
        return next(one.frequency for one in result.outcomes if one.code == outcome)
