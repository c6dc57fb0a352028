"""A value is typed and a link is clicked at once, while the server's reply is held back."""

import csv
import json
import re
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote

from playwright.sync_api import expect


@contextmanager
def delayed(page):
    """Hold back every reply until the block ends."""
    held = []
    page.route("**/scene/*", lambda route: held.append(route))
    yield
    page.wait_for_timeout(100)
    assert held
    page.unroute("**/scene/*")


def test_a_download_and_a_link_use_the_value_just_typed(visit):
    page = visit.open("/detection?example=site")
    with page.expect_download() as saved, delayed(page):
        visit.box("per_day").fill("37")
        page.get_by_role("link", name="Settings sheet").click()
    assert "per_day=37" in saved.value.url
    with page.expect_download() as saved, delayed(page):
        visit.box("per_day").fill("500")
        page.get_by_role("link", name="JSON").click()
    threshold = json.loads(Path(saved.value.path()).read_text())["threshold"]

    visit.type("per_day", "1")
    visit.settle()
    with delayed(page):
        visit.box("per_day").fill("500")
        page.get_by_role("link", name="Classify with this detector").click()
    expect(page).to_have_url(re.compile(rf"/classify\?.*threshold={threshold}(&|$)"))


def test_faults_sends_the_value_just_typed_and_stays_for_a_bad_one(visit):
    page = visit.open("/faults")
    with delayed(page):
        visit.box("rf").fill("lots")
        page.get_by_role("link", name="Send to Classify").click()
    expect(page.locator("#error-rf")).to_contain_text("Enter a number")
    visit.settle()
    assert "/faults" in page.url
    with delayed(page):
        visit.box("rf").fill("1,000")
        page.get_by_role("link", name="Send to Classify").click()
        expect(visit.box("rf")).to_have_value("1000")
    page.wait_for_url("**/classify?*")
    assert unquote(page.url).endswith("simulated=rf=1000")


def test_a_link_that_is_opened_in_a_new_tab_waits_too(visit):
    page = visit.open("/faults")
    with page.context.expect_page() as opened, delayed(page):
        visit.box("rf").fill("20")
        page.get_by_role("link", name="Send to Classify").click(button="middle")
    opened.value.wait_for_url("**/classify?simulated=rf%3D20", wait_until="commit")
    assert "/faults" in page.url


def test_a_figures_csv_is_of_the_value_just_typed(visit):
    page = visit.open("/ellipse?view=compare")
    with page.expect_download() as saved, delayed(page):
        visit.box("snrs").fill("4,7")
        page.get_by_role("button", name="Shape index as CSV").click()
    _, *rows = csv.reader(Path(saved.value.path()).read_text(encoding="utf-8").splitlines())
    kinds = ("", "Simulated, ", "Paper, ", "Paper, general, ")
    assert {row[0] for row in rows} == {f"{kind}SNR {snr}" for kind in kinds for snr in (4, 7)}


def test_a_value_typed_during_a_request_is_there_on_coming_back(visit):
    page = visit.open("/faults")
    navigation = page.get_by_role("navigation", name="Pages")
    with delayed(page):
        visit.type("x", "0.3")
        visit.box("rf").fill("20")
        navigation.get_by_role("link", name="Learn").click()
        page.wait_for_url("**/learn*")
    navigation.get_by_role("link", name="Faults").click()
    expect(visit.box("rf")).to_have_value("20")
