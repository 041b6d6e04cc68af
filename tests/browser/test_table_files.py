"""In the browser, workbooks and text in any listed encoding are read by Python."""

from datetime import date

import openpyxl
import pytest
from playwright.sync_api import expect

from gp_explainer import _cli
from support.driver import Lab

YIELDS = [20, 31, 42, 55, 63]


@pytest.fixture
def book(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Day", "Größe"])
    for day, share in enumerate([*YIELDS, 9900], start=1):
        book.active.append([date(2020, 1, day), share / 100])
        book.active.cell(day + 1, 2).number_format = "0%"
    book.active.row_dimensions[7].hidden = True
    book.save(tmp_path / "runs.xlsx")
    return tmp_path / "runs.xlsx"


def assert_opens(lab, file):
    with lab.page.expect_file_chooser() as chooser:
        lab.element.get_by_role("button", name="Choose a file", exact=True).click()
    chooser.value.set_files(file)
    expect(lab.find(".preview .headline")).to_have_text(f"5 rows · {file.name}", timeout=60_000)
    expect(lab.find(".cells thead th").last).to_have_text("Größe")
    lab.wait_until("return [...lab.frame.sources.points.y]", lambda drawn: drawn == YIELDS)


def test_only_a_workbook_fetches_its_reader(visitor, book, tmp_path):
    def packs():
        return [url.rpartition("/")[2] for url in visitor.requests if url.endswith(".bin")]

    lab = visitor.lab("data")
    text = "x;Größe\n" + "".join(f"{x};{y}\n" for x, y in enumerate(YIELDS))
    for encoding in ("cp1252", "utf-16", "utf-32"):
        (file := tmp_path / f"{encoding}.csv").write_text(text, encoding)
        assert_opens(lab, file)
    assert "workbook.bin" not in packs()
    assert_opens(lab, book)
    assert (packs().count("workbook.bin"), packs().count("rest.bin")) == (1, 0)

    lab.settle()
    lab.page.reload()
    expect(lab.ready().find(".preview .headline")).to_have_text(
        "5 rows · runs.xlsx", timeout=60_000
    )


def test_a_workbook_opens_in_a_single_file(visitor, book, tmp_path):
    file = tmp_path / "lab.html"
    assert _cli.main(["bundle", "--out", str(file), "--lab", "data"]) == 0
    visitor.allowed = [file.as_uri(), "data:", "blob:"]
    page = visitor.page(offline=True)
    page.goto(file.as_uri())
    assert_opens(Lab(page).ready(), book)


def test_a_workbook_opens_in_the_offline_copy(visitor, host, book):
    visitor.expected_fallbacks = None  # saving fetches every pack
    page = visitor.lab("regression", service_workers="allow").page
    page.get_by_role("button", name="Save for offline").click()
    expect(page.locator(".offline")).to_contain_text("Saved for offline use", timeout=120_000)
    page.context.new_cdp_session(page).send("Network.clearBrowserCache")
    host.down = True
    try:
        assert_opens(visitor.lab("data", page=page), book)
    finally:
        host.down = False


def test_an_attribute_names_a_file_in_any_encoding(visitor, host, blog, tmp_path):
    encodings = ("utf-8", "cp1252", "utf-16", "utf-32")
    for count, encoding in enumerate(encodings, start=3):
        rows = "".join(f"{x},{x * x}\r\n" for x in range(count))
        (tmp_path / f"{encoding}.csv").write_bytes(f"°C,µL\r\n{rows}".encode(encoding))
    script = f'<script type="module" src="{host.base}gp-lab.js"></script>'
    lab = Lab(blog(f'{script}<gp-lab lab="data" table="utf-8.csv"></gp-lab>')).ready()
    for count, encoding in enumerate(encodings, start=3):
        lab.js("lab.setAttribute('table', argument)", f"{encoding}.csv")
        text = "\n".join(["°C,µL", *(f"{x},{x * x}" for x in range(count))])
        lab.wait_until("return lab.state.table", text.__eq__)
