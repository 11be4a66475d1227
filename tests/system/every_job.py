"""Asks a running register, as its users would, for a job of each kind."""

from datetime import UTC, datetime, timedelta

from tests.system.helpers import assert_solved, small_hazard
from tests.worksheets.sheets import HEADINGS

CODE = "EVERY-JOB"
OVERDUE_ACTION = "Replace the relief valve"


def ask_for_every_kind_of_job(admin, browser):
    """`admin` has a token, and `browser` a session of the same account."""

    def ask(method, route, **options):
        answer = admin.request(method, f"/api/v1/{route}", **options)
        assert answer.ok, answer.text
        return answer.json()

    now = datetime.now(UTC)
    admin.save(small_hazard(CODE))
    assert_solved(admin, CODE)

    # Reminders go out from the morning on, so the site moves to where it is noon.
    ask("PATCH", "sites/main/", json={"time_zone": f"Etc/GMT{now.hour - 12:+}"})
    late = str((now - timedelta(days=3)).date())
    action = {"title": OVERDUE_ACTION, "hazard": CODE, "owner": "admin", "due_date": late}
    ask("POST", "actions/", json=action)
    user = next(row["id"] for row in ask("GET", "users/")["results"] if row["username"] == "admin")
    ask("PATCH", f"users/{user}/", json={"email": "admin@plant.test"})

    # So many rows make it a job, and so many hazards share the jobs that solve them.
    rows = (f"N{n // 3},High,Cause {n},0.1,Burst,PSV,0.01,{'x' * 1000}" for n in range(153))
    sheet = "\n".join([f"{HEADINGS.strip()},Remarks", *rows])
    ask("POST", "imports/", files={"file": ("study.csv", sheet)})

    ask("POST", "impairments/", json={"hazard": CODE, "barrier": "PSV", "reason": "Found stuck"})
    admin.await_result(CODE)
    ask("POST", f"hazards/{CODE}/uncertainty/", json={"trials": 1000})
    ask("POST", f"hazards/{CODE}/what-if/", json={"set": {"PSV": 0.3}})
    ask("GET", "planner/", params={"barrier": f"{CODE}/PSV", "end": now + timedelta(days=1)})
    ask("GET", "backlog/")
    ask("GET", f"hazards/{CODE}/risk-over-time/")
    ask("GET", f"hazards/{CODE}/report.pdf")

    draft = {"user": user, "site": 1, "window": "a", "slot": "new:0"}
    solving = browser.post(
        "/editor/solve/",
        json=draft | {"document": small_hazard("DRAFT")},
        headers={"X-CSRFToken": browser.cookies["csrftoken"]},
    )
    assert solving.json()["job"], solving.text
