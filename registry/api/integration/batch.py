"""The native profile's records, for the schema. The profile reads them, so none is refused."""

from datetime import datetime

from pydantic import BaseModel, Field

from registry.services.integration.profiles import Result, Status, TestKind


class Record(BaseModel):
    """A work order has a `status`, and a test a `result`."""

    external_id: str
    changed_at: datetime | None = Field(None, description="Puts a record's versions in order.")
    equipment: str | list[str] | None = None
    barrier: str | None = None
    hazard: str | None = None
    status: Status | None = None
    pfd: float | None = None
    starts_at: datetime | None = None
    expected_end: datetime | None = None
    ended_at: datetime | None = None
    description: str | None = None
    work_order: str | None = None
    compensating_measures: str | None = None
    result: Result | None = None
    test_kind: TestKind | None = None
    performed_at: datetime | None = None


class Batch(BaseModel):
    records: list[Record]
