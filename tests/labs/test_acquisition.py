from collections import Counter

import pytest

from gp_explainer._engine.session import Session
from gp_explainer.labs.acquisition import rules
from gp_explainer.labs.acquisition.lab import acquisition


def test_an_input_on_the_edge_of_two_bars_counts_in_the_right_hand_one():
    draws = rules.POSTERIOR.sample(rules.GRID, 1000)
    votes = Counter(min(int(hundredths) // 5, 19) for hundredths in draws.argmin(axis=1))
    for bar in range(20):
        texts = {"acquisition": "thompson", "draws": "1000", "probe": f"0.{5 * bar:02}"}
        reply = Session(acquisition.model, texts).reply()
        shown = reply["sources"]["votes"]["top"][bar], reply["readouts"]["score"]
        assert shown == pytest.approx([votes[bar] / 1000] * 2)
