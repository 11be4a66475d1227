from datetime import UTC, datetime

import pytest
from django.template import Context, Template, defaultfilters

from registry.models import Hazard, Site

NOON = datetime(2025, 7, 1, 12, tzinfo=UTC)
IN_TOKYO = Hazard(site=Site(time_zone="Asia/Tokyo"))


@pytest.mark.parametrize(
    ("given", "context", "shown"),
    [
        ("'Europe/Madrid'", {"zone": "Asia/Tokyo"}, '14:00:00+02:00">1 Jul 2025, 14:00 CEST'),
        ("", {"zone": "Europe/Madrid", "hazard": IN_TOKYO}, "14:00 CEST"),
        ("", {"hazard": IN_TOKYO}, "21:00 JST"),
        ("", {}, "12:00 UTC"),
    ],
)
def test_a_time_names_the_nearest_zone(given, context, shown):
    assert shown in Template(f"{{% moment at {given} %}}").render(Context({"at": NOON, **context}))


@pytest.mark.parametrize("text", ["<b>", "12345", "123456", 1234567])
def test_a_text_is_cut_as_django_cuts_it_and_stays_text(text):
    cut = Template("{{ text|truncatechars:5 }}").render(Context({"text": text}))
    assert cut == defaultfilters.escape(defaultfilters.truncatechars(text, 5))
