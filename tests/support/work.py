"""Making plans and writing code as a reader does, and reading what the browser has stored."""

import json

from playwright.sync_api import expect

from support.driver import Lab

PLAN_PREFIX = "gp-explainer-plan-"
TEXTBOOK_EI = """\
from scipy.stats import norm

def expected_improvement(mu, sigma, best):
    gain = best - mu
    return gain * norm.cdf(gain / sigma) + sigma * norm.pdf(gain / sigma)
"""


def button(lab, name):
    return lab.element.get_by_role("button", name=name, exact=True)


def upload(lab, path, through="Choose a file"):
    with lab.page.expect_file_chooser() as chooser:
        button(lab, through).click()
    chooser.value.set_files(path)


def downloaded(lab, name, path):
    with lab.page.expect_download() as download:
        button(lab, name).click()
    download.value.save_as(path)
    return path


def plan_file(name, results):
    """A file to upload, with a run for each result, and one more that awaits its own."""
    runs = [{"x": [30 + 10 * at], "y": y} for at, y in enumerate([*results, None])]
    plan = {
        "format": "gp-explainer plan",
        "version": 2,
        "inputs": [{"name": "Heat", "low": 30, "high": 120, "scale": "integer"}],
        "output": "Yield",
        "direction": "maximize",
        "runs": runs,
    }
    contents = json.dumps(plan).encode()
    return {"name": f"{name}.json", "mimeType": "application/json", "buffer": contents}


def open_plan_file(lab, name, results):
    upload(lab, plan_file(name, results))
    expect(lab.find(".shelf .headline")).to_have_text(name)


def result_cell(lab, run):
    return lab.find(f'.runs [data-result][aria-label$=", run {run}"]')


def storage(page):
    return page.evaluate("({ ...localStorage })")


def stored_plans(page):
    """Each plan's name and its results by run, by its id."""
    plans = {}
    for key, text in storage(page).items():
        if key.startswith(PLAN_PREFIX):
            entry = json.loads(text)
            runs = enumerate(json.loads(entry["text"])["runs"], start=1)
            results = {run.get("number", place): run["y"] for place, run in runs}
            plans[key.removeprefix(PLAN_PREFIX)] = entry["name"], results
    return plans


def stored_results(page):
    return dict(stored_plans(page).values())


def unfold_list(lab):
    if lab.find(".shelf").get_attribute("open") is None:
        lab.find(".shelf > summary").click()


def can_undo(lab):
    return lab.part("undo").get_by_role("button").is_enabled()


def reloaded(lab):
    lab.page.reload()
    return lab.ready()


def second_tab(visitor, lab, path):
    return Lab(visitor.open(path, page=lab.page.context.new_page())).ready()


def leave(lab):
    lab.page.get_by_role("link", name="Licences").click()
    expect(lab.element).to_have_count(0)


def come_back(lab):
    lab.page.go_back()
    return lab.ready()


def editor(lab):
    return lab.find(".cm-content")


def write_code(lab, text):
    """Types a last line."""
    editor(lab).click()
    lab.page.keyboard.press("Control+End")
    lab.page.keyboard.type(text)
