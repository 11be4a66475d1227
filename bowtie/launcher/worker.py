"""The embedded worker, as the launcher starts it."""

import django
from django.core.management import call_command

from bowtie.warming import warm_up_aloud

if __name__ == "__main__":
    django.setup()
    warm_up_aloud()
    call_command("run_worker")
