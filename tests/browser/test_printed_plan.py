"""The planner's table of runs on paper."""

from playwright.sync_api import expect

IS_WHOLE = "(table) => table.offsetHeight <= table.parentElement.clientHeight"


def test_a_chapter_prints_the_runs_of_a_planner_that_has_not_started(visitor):
    page = visitor.open("data.html", java_script_enabled=False)
    page.emulate_media(media="print")
    table = page.locator("#next table.runs")
    expect(table).to_be_visible()
    expect(table.locator("tbody tr")).to_have_count(8)
    assert table.evaluate(IS_WHOLE)
    heads, newest = (
        row.locator("th, td").all_inner_texts() for row in table.locator("tr").all()[:2]
    )
    assert heads == [
        "Run",
        "Temperature (°C)",
        "Time (min)",
        "Stirring (rpm)",
        "Simulated yield (%)",
    ]
    assert newest == ["8", "44", "62", "524", "27.3"]


def test_the_lab_prints_every_run(reader):
    lab = reader.lab("data", "#mode=plan&batch=5")
    lab.act("suggest")
    table = lab.find("table.runs")
    expect(table.locator("tbody")).to_have_count(13)
    assert not table.evaluate(IS_WHOLE)
    lab.page.emulate_media(media="print")
    assert table.evaluate(IS_WHOLE)
