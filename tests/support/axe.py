"""axe-core's findings on a page, in both themes."""

from pathlib import Path

AXE = Path(__file__).parents[2] / "node_modules/axe-core/axe.min.js"
# Text that is fading in has too little contrast for a moment, so each fade is taken to its end.
RUN = """async () => {
    const labs = [...document.querySelectorAll("gp-lab")].flatMap((lab) => lab.shadowRoot ?? []);
    for (const animation of [document, ...labs].flatMap((root) => root.getAnimations())) {
        if (isFinite(animation.effect.getComputedTiming().endTime)) animation.finish();
    }
    const options = { resultTypes: ["violations"], preload: false };
    return (await axe.run(options)).violations;
}"""


def violations(page):
    if not page.evaluate("'axe' in self"):
        page.evaluate(AXE.read_text("utf-8"))
    found = []
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        found += [
            (scheme, rule["id"], node["target"], node["failureSummary"][-200:])
            for rule in page.evaluate(RUN)
            for node in rule["nodes"][:3]
        ]
    return found
