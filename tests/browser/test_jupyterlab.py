"""The manual's first cell in a real JupyterLab."""

import json
import os
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from support import every_mark
from support.manual import recipes
from support.panel_lab import PanelLab
from support.ports import free_port, wait_for_port

READ_BACK = 'print(lab.state["noise"], lab.frame["sources"]["points"]["y"])'
SHOW_FIGURE = every_mark.SOURCE + "marks"
LOSE_THE_FIRST_OPEN = """const { send } = WebSocket.prototype;
WebSocket.prototype.send = function (data) {
    const text = typeof data === "string" ? data : new TextDecoder().decode(data);
    if (self.wasLost || !text.includes("reduced_motion")) send.call(this, data);
    else self.wasLost = true;
};"""


@pytest.fixture
def notebook(visitor, tmp_path):
    sources = [recipes("notebook.md", "Labs in Jupyter and Panel")[0], READ_BACK, SHOW_FIGURE]
    empty = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    contents = {
        "cells": [{**empty, "id": f"c{i}", "source": text} for i, text in enumerate(sources)],
        "metadata": {"kernelspec": {"name": "python3", "display_name": "Python 3"}},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    file, port = tmp_path / "lab.ipynb", free_port()
    file.write_text(json.dumps(contents))
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | {name: str(tmp_path / name) for name in folders}
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"),
        "--IdentityProvider.token=test",
        # These three would reach for the internet.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    with (tmp_path / "log").open("w") as log:
        command = [sys.executable, "-m", "jupyterlab", *options]
        server = subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=log, stderr=log)
    try:
        wait_for_port(port, server)
        visitor.allowed.append(f"http://127.0.0.1:{port}/")
        page = visitor.page(height=1200)
        page.goto(f"http://127.0.0.1:{port}/lab/tree/lab.ipynb?token=test")
        yield page, file
        page.close()
    finally:
        server.terminate()
        server.wait()


def reload_with_a_late_kernel(page):
    """Jupyter drops what a lab sends before the kernel is connected, as it here does once.

    If that takes over two seconds, as on a busy machine, Panel gives up and says so in the console.
    Only a reload, or running the cell again, helps then.
    """
    page.add_init_script(LOSE_THE_FIRST_OPEN)
    warnings = []
    page.on("console", lambda message: warnings.append(message.text))
    for _ in range(3):
        warnings.clear()
        page.reload()
        expect(page.get_by_text("| Idle")).to_be_visible(timeout=90_000)
        if not any("Kernel not found" in text for text in warnings):
            return


def run_cell(page, index, count):
    cell = page.locator(".jp-CodeCell").nth(index)
    expect(page.get_by_text("| Idle")).to_be_visible(timeout=90_000)
    cell.locator(".cm-content").click()
    page.keyboard.press("Control+Enter")
    expect(cell.locator(".jp-InputPrompt")).to_have_text(f"[{count}]:", timeout=90_000)


def test_a_figure_displays_itself_and_a_changed_cell_shows_the_new_code(notebook):
    page, _ = notebook
    run_cell(page, 2, 1)
    lab = PanelLab(page, 0)
    lab.element.scroll_into_view_if_needed()
    every_mark.assert_marks_follow_a_drag(lab)

    editor = page.locator(".jp-CodeCell").nth(2).locator(".cm-content")
    editor.click()
    page.keyboard.press("Control+a")
    changed = every_mark.SOURCE.replace("points(s.seen)", 'points(s.seen, key="Wells")')
    page.keyboard.insert_text(f"{changed}marks.lab(seen=[(-1, 1), (0, 0)])")
    run_cell(page, 2, 2)
    expect(PanelLab(page, 0).find(".legend li")).to_have_text(["Wells"])
    assert PanelLab(page, 0).state == {"seen": [[-1, 1], [0, 0]]}


def test_a_cell_that_is_run_twice_survives_a_reload(notebook):
    page, file = notebook
    cells, lab = page.locator(".jp-CodeCell"), page.locator(".gp-lab")

    for count in (1, 2):
        run_cell(page, 0, count)
        expect(lab).to_contain_class("live")
    with page.expect_response(lambda r: r.request.method == "PUT" and "contents" in r.url):
        page.keyboard.press("Control+s")
    assert json.loads(file.read_text("utf-8"))["cells"][0]["execution_count"] == 2
    reload_with_a_late_kernel(page)
    expect(lab).to_contain_class("live", timeout=60_000)
    assert page.evaluate("self.wasLost")
    expect(page.get_by_text("If no lab appears here")).to_have_css("display", "none")

    lab.locator('[data-part="noise"]').get_by_role("slider").focus()
    page.keyboard.press("End")
    lab.locator('[data-part="clear"]').get_by_role("button").click()
    expect(lab.locator('[data-readout="n"]')).to_have_text("0")
    run_cell(page, 1, 3)
    expect(cells.nth(1).locator(".jp-OutputArea")).to_contain_text("1.0 []")
