"""What has to run in a process with the register's own environment.

python -m benchmarks.plant.inside COMMAND, which is one of
    generate HAZARDS SEED | update | migrations | keys USER... | faults
"""

import json
import logging
import os
import sys
import time

import django


def migrate() -> None:
    from django.core.management import call_command

    call_command("migrate", interactive=False, verbosity=0)


def update() -> None:
    from benchmarks.plant.generate import come_to_rest

    migrate()
    come_to_rest()


def migrations() -> None:
    """Prints those that have been applied."""
    from django.db.migrations.recorder import MigrationRecorder

    print(
        *MigrationRecorder.Migration.objects.filter(app="registry").values_list("name", flat=True)
    )


def generate(hazards: str, seed: str) -> None:
    from django.db import connection

    from benchmarks.plant import generate as plant

    def say(step: str) -> None:
        print(f"{time.monotonic() - started:5.0f} s  {step}", file=sys.stderr)

    logging.disable(logging.INFO)  # a line for each job
    started = time.monotonic()
    migrate()
    plant.generate(int(hazards), int(seed), processes=min(os.cpu_count() or 1, 4), say=say)
    if connection.vendor == "postgresql":
        # As autovacuum would have, long ago, in a register of this age.
        connection.cursor().execute("VACUUM ANALYZE")
    say("done")


def keys(*names: str) -> None:
    """Prints a token and a session for each user."""
    from django.test import Client

    from registry.models import User
    from registry.services.accounts.tokens import create_token
    from registry.services.base.permissions import SYSTEM

    found = {}
    for user in User.objects.filter(username__in=names):
        browser = Client()
        browser.force_login(user)
        token = create_token(SYSTEM, user, name="Benchmark")[1]
        found[user.username] = {"token": token, "session": browser.session.session_key}
    print(json.dumps(found))


def faults() -> None:
    from benchmarks.plant.soundness import stored_faults

    print(json.dumps(stored_faults()))


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "bowtie.settings"
    django.setup()
    globals()[sys.argv[1]](*sys.argv[2:])
