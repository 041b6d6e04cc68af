"""axe-core's findings on a page, in both themes."""

from pathlib import Path

AXE = Path(__file__).parents[2] / "node_modules/axe-core/axe.min.js"


def violations(page):
    page.evaluate(AXE.read_text("utf-8"))
    found = []
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        report = page.evaluate("axe.run({ resultTypes: ['violations'], preload: false })")
        found += [
            (scheme, rule["id"], node["target"], node["failureSummary"][-200:])
            for rule in report["violations"]
            for node in rule["nodes"][:3]
        ]
    return found
