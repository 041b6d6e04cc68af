"""Each rule's arithmetic at the probe, laid out as on a blackboard."""

from __future__ import annotations

from gp_explainer import part
from gp_explainer._figures.markup import only, slot, tag, tex
from gp_explainer._figures.page import Box
from gp_explainer._figures.text import Html
from gp_explainer.labs.acquisition.rules import CANDIDATES

NUMBERS = range(1, len(CANDIDATES) + 1)


def term(name: str, readout: str, result: bool = False) -> str:
    return tag("span", tag("small", name) + slot(readout, "2f"), class_="result" if result else "")


def worked_step() -> str:
    """The flag `winner=2` marks the second candidate."""

    def bound(number: int) -> str:
        others = " ".join(f"winner={other}" for other in NUMBERS if other != number)
        value = slot(f"bound{number}", "2f")
        return only(others, value) + only(
            f"winner={number}", tag("b", f"▸ {value}", class_="chosen")
        )

    rows = {
        "Mean " + tex(r"\mu"): [slot(f"mean{number}", "2f") for number in NUMBERS],
        "Spread " + tex(r"\sigma"): [slot(f"std{number}", "2f") for number in NUMBERS],
        "Bound " + tex(r"\mu - \kappa\sigma"): [bound(number) for number in NUMBERS],
    }
    heads = "".join(tag("th", str(name), scope="col") for name in ("Candidate", *NUMBERS))
    body = "".join(
        tag("tr", tag("th", name, scope="row") + "".join(tag("td", cell) for cell in cells))
        for name, cells in rows.items()
    )
    table = tag("thead", tag("tr", heads)) + tag("tbody", body)
    return tag("table", table, class_="worked", data_when="acquisition=ucb")


SUMS = {
    "pi": [
        term("Mean μ", "mean"),
        term("Spread σ", "std"),
        "→",
        term("Shaded share, PI", "pi", True),
    ],
    "ei": [
        term("Chance, PI", "pi"),
        "×",
        term("Average gain", "gain"),
        "≈",
        term("EI", "ei", True),
    ],
    "thompson": [term("Share in the probe’s bar", "score", True)],
    "kg": [
        term("Lowest mean now", "lowest_now"),
        "−",
        term("Expected after", "lowest_after"),
        "≈",
        term("KG", "kg", True),
    ],
}
TABLE = worked_step()


def working(rule: str) -> Box:
    sums = [Box("working", [Html(" ".join(SUMS[name]))], when=name == rule) for name in SUMS]
    return part("working", *sums, Html(TABLE))
