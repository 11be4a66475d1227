from datetime import datetime

import pytest
from lxml import etree

from registry.models import Job
from registry.services import jobs
from registry.services.jobs.runner import drain
from registry.web.hazards import charts
from tests.web.plant import Page, simple, store, uncertain

URL = "/hazards/H/uncertainty/"


def run(client, trials=20_000):
    assert client.post(URL, {"trials": trials, "seed": 7}).status_code == 302
    return Job.objects.latest("pk")


def test_a_run_goes_from_waiting_through_progress_to_charts(client, visit):
    store(uncertain())
    job = run(client)
    waiting = visit(URL)
    assert "Waiting for a worker" in waiting.text()
    Job.objects.filter(pk=job.pk).update(status="running", progress=0.4)
    assert "Running: 40% done" in Page(client.get(URL, headers=waiting.poll_headers())).text()
    Job.objects.filter(pk=job.pk).update(status="queued")
    drain()

    page = visit(URL)
    assert "20,000 trials, seed 7, 1 uncertain input" in page.text()
    [shown] = page.tree.xpath("//p[contains(., 'seed 7')]/time/@datetime")
    assert datetime.fromisoformat(shown) == Job.objects.get(pk=job.pk).finished_at
    # A lognormal with mean 1e-3 and error factor 3 has median 8.0e-4, and 37% lies above its mean.
    outcome = page.tree.xpath("//table[@id='spreads']/tbody/tr[2]//data/@value")
    expected = [1e-3, 1e-3, 8e-4 / 3, 8e-4, 8e-4 * 3, 1e-3, 0.369]
    assert list(map(float, outcome)) == pytest.approx(expected, rel=0.04)
    assert "target 1×10⁻³ /yr" in page.text("histogram")
    assert "Relief valve" in page.text("tornado")


def test_a_run_can_be_cancelled(client, visit):
    store(uncertain())
    job = run(client)
    client.post(f"{URL}{job.pk}/cancel/")
    assert drain() == 0
    assert "The calculation was cancelled" in visit(URL).text()


def test_a_failed_run_gives_its_cause(client, visit):
    store(uncertain())
    run(client)
    jobs.finish(jobs.claim_next(), "failed", error="Out of budget.")
    assert "It could not be worked out. Out of budget." in visit(URL).text()


def test_a_run_of_an_earlier_revision_is_not_shown(client, visit):
    store(uncertain())
    run(client, 100)
    drain()
    store(simple())
    text = visit(URL).text()
    assert "The last run is out of date" in text
    assert "/yr" not in text


def test_no_distribution_is_not_shown_as_certainty(client, visit):
    store(simple())
    run(client, 100)
    drain()
    page = visit(URL)
    assert "That does not make it certain" in page.text()
    assert page.rows("spreads") == []
    assert "Relief valve *" in page.text("tornado")


def test_too_many_trials_are_refused_by_the_field(client, engineer):
    store(uncertain())
    page = Page(client.post(URL, {"trials": 10**9, "seed": 0}))
    assert "less than or equal to" in page.text("id_trials_error")
    assert not Job.objects.filter(kind="uncertainty").exists()


def spread(edges, scale="log", target=None):
    histogram = {"scale": scale, "edges": edges, "counts": [5] * (len(edges) - 1), "zeros": 0}
    percentiles = {"p05": edges[0], "p50": edges[len(edges) // 2], "p95": edges[-1]}
    return {"histogram": histogram, "target_frequency": target, **percentiles}


@pytest.mark.parametrize(
    "case",
    [
        spread([1e-6, 1e-5, 1e-4], target=1e-7),
        spread([1e-300, 1e-150, 1e3], target=1e15),
        spread([1e-3, 1.0001e-3, 1.0002e-3], target=1e-9),
        spread([0.0, 0.5, 1.0], "linear", target=0.2),
        spread([0.0, 0.0], "linear", target=1e-6),
        spread([2e-5, 2e-5], target=2e-5),
    ],
)
def test_a_histogram_stays_inside_its_frame(case):
    chart = etree.fromstring(charts.histogram_svg(case))
    assert all(0 <= float(x) <= charts.WIDTH for x in chart.xpath("//@x | //@x1"))
    assert len(chart.xpath("//rect")) == len(case["histogram"]["counts"])
    assert len(chart.xpath("//g[@class='axis']/line")) >= 2
    assert "target" in "".join(chart.itertext())


def test_marks_are_placed_by_the_logarithm():
    chart = etree.fromstring(charts.histogram_svg(spread([1e-6, 1e-5, 1e-4], target=1e-5)))
    low, median, high, target = map(float, chart.xpath("//g[contains(@class, 'marker')]/line/@x1"))
    assert median == target == pytest.approx((low + high) / 2)


def test_a_tornado_shows_an_input_that_lowers_the_risk():
    swing = {"code": "A", "range": "percentiles", "at_low": 3.0, "at_high": 0.0}
    chart = etree.fromstring(charts.tornado_svg(2.0, [swing], {"A": "Foam"}))
    low, high = (chart.xpath(f"//rect[@class='{kind}']")[1] for kind in ("light", "dark"))
    assert float(high.get("x")) < float(low.get("x"))
    assert float(high.get("width")) == pytest.approx(2 * float(low.get("width")))
