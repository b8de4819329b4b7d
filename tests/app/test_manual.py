import re

import pytest


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("battery.capex_per_kw", "Per kW of power"),
        ("finance.loan.years", "The term"),
        ("site.timezone", "The local clock"),
        ("demand.timezone", "The zone of timestamps"),
        ("demand.schedule.from_hour", "Start on the local clock"),
        ("pv.size_mwp.existing", "What exists already"),
        ("life", "<code>life</code></h2>"),
        ("finance.exchange_rates.USD", "Converts the set"),
    ],
)
def test_the_reference_marks_the_place_that_explains_a_key(app, key, text):
    page = app.send("GET", "/manual/scenario.md", query_string={"key": key}).text
    [marked] = re.findall(r'id="key".*?</(?:tr|h2|h3)>', page, re.DOTALL)
    assert text in marked


def test_the_manual_serves_its_own_pages_only(app):
    assert 'id="key"' not in app.send("GET", "/manual/scenario.md?key=<b>").text
    for name in ("write_reference.py", "..%2Fpyproject.toml", "missing.md"):
        assert app.send("GET", f"/manual/{name}").status_code == 404
