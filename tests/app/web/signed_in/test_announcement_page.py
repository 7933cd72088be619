import re

import pytest

from longcurve.core.months import Year
from longcurve.infra.database.releases import find_announcements
from support.announcements import AUGUST, REVISED_GDP, Y2025, set_up_ltr, supply_macro, without_reports  # noqa: F401
from support.releases import draft, published, sign_off
from support.web import add_team, serving, text_of


def test_a_supervisor_reviews_and_approves_an_announcement(local_store, without_reports):  # noqa: F811
    set_up_ltr(local_store)
    add_team(local_store)
    published(local_store, AUGUST, "ltr")
    here, blocked = (f"/review/drafts/{draft(local_store, year, 'ltr').id}" for year in (Y2025, Year(2030)))
    with serving() as service:
        supervisor = service.visitor("supervisor")
        assert here in supervisor.get("/review").text
        assert "Supply nominal_gdp for US in 2025" in text_of(supervisor.get(blocked))
        assert supervisor.get(f"{blocked}/charts/0.svg").status_code == 404

        page = supervisor.get(here)
        assert "stays at 4.1066% for USD" in text_of(page)
        assert "What would move it in 2026" in text_of(page)
        charts = re.findall(r'<img src="([^"]+/charts/[^"]+)"', page.text)
        assert [supervisor.get(chart).headers["content-type"] for chart in charts] == ["image/svg+xml"] * 3
        assert service.visitor().get(charts[0]).status_code == 303
        assert supervisor.get(f"{here}/files/ufr.csv").text.startswith("year,curve,")
        assert supervisor.submit(page, f"{here}/confirm").status_code == 200
        assert supervisor.submit(page, f"{here}/approve").status_code == 303
    with local_store.database.read() as connection:
        assert [each.decided_by for each in find_announcements(connection)] == ["supervisor", None]


@pytest.mark.usefixtures("without_reports")
def test_a_draft_names_its_announcement_and_is_outdated_by_a_corrected_one(service, local_store):
    set_up_ltr(local_store)
    first = published(local_store, Y2025, "ltr")
    here, supervisor = f"/review/drafts/{draft(local_store, AUGUST, 'ltr').id}", service.visitor("supervisor")
    assert f'"/review/drafts/{first.id}">the announcement for 2025, revision 1' in supervisor.get(here).text
    supply_macro(local_store, REVISED_GDP)
    draft(local_store, Y2025, "ltr")
    assert "must be built again" not in text_of(supervisor.get(here))
    sign_off(local_store, Y2025, "ltr")
    assert "USD has 4.106611%, and must have 3.737519%" in text_of(supervisor.get(here))
    assert "/confirm" not in supervisor.get(here).text
