from typing import Any

from django.core.validators import MaxLengthValidator
from django.db import models

from registry.encryption import Unreadable, decrypt, encrypt


class EncryptedField(models.TextField[str, str]):
    """Text that is stored encrypted, so a query can tell only whether it is empty.

    Whatever uses the value must first check that it is not `Unreadable`.
    """

    def from_db_value(self, value: str | None, *context: Any) -> str | None:
        return value and decrypt(value)

    def get_prep_value(self, value: Any) -> Any:
        return value and encrypt(super().get_prep_value(value))

    def run_validators(self, value: Any) -> None:
        if not isinstance(value, Unreadable):
            super().run_validators(value)
            if self.max_length:
                MaxLengthValidator(self.max_length)(value)
