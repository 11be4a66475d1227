from typing import Any

from django.utils.translation import gettext as _

from registry.demo.plant import load_demo
from registry.management.base import RegisterCommand


class Command(RegisterCommand):
    help = "Fill an empty register with the demo plant. Does nothing the second time."
    makes_register = True

    def handle(self, *args: Any, **options: Any) -> None:
        passwords = load_demo()
        if passwords is None:
            self.stdout.write(_("The demo plant is already loaded. Its numbers are illustrative."))
            return
        self.stdout.write(_("Loaded the demo plant. Its numbers are illustrative."))
        self.stdout.write(_("One account per role. The passwords are shown only this once:"))
        for name, password in passwords.items():
            self.stdout.write(f"  {name:<12} {password}")
