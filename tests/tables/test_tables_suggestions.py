"""Suggestions from invented campaigns are runs that could be made."""

import itertools
import json

import numpy as np
import pytest

SHARES = np.array([(a, b, 100 - a - b) for a in range(0, 101, 25) for b in range(0, 101 - a, 25)])
STRENGTH = 40 - ((SHARES - [60, 30, 10]) ** 2).sum(axis=1) / 300


def tried(found):
    return [each["x"] for each in found["suggestions"]]


@pytest.mark.parametrize("total", [100, 1])
def test_shares_with_a_constant_sum_keep_it(table, report, total):
    path = table("A,B,C,Strength", *(SHARES * total / 100).T, STRENGTH)
    found = report("suggest", path, "--maximize", "--count", 3)
    assert found["sums"] == [{"inputs": ["A", "B", "C"], "total": total}]
    assert any(f"sum to {total}" in note for note in found["notes"])
    np.testing.assert_allclose(np.sum(tried(found), axis=1), total, rtol=1e-12)
    assert np.array(tried(found)[0]) * 100 / total == pytest.approx([60, 30, 10], abs=8)
    assert report("suggest", path, "--minimize", "--sum", "none")["sums"] == []


def test_a_sum_can_be_declared_and_an_impossible_one_is_named(table, report, refusal):
    x = np.random.default_rng(0).uniform(0, 60, (3, 10))
    path = table('"A, dry",B,Heat,y', *x, x[0] - x[2])
    assert report("suggest", path, "--minimize")["sums"] == []
    for a, b, _ in tried(
        report("suggest", path, "--minimize", "--sum", "A, dry,b=50", "--count", 2)
    ):
        assert a + b == pytest.approx(50, abs=1e-9)
    assert "with B, Heat = 500" in refusal("suggest", path, "--minimize", "--sum", "B,Heat=500")
    assert "no input “D”" in refusal("suggest", path, "--minimize", "--sum", "B,D=50")


def test_whole_numbers_and_few_levels_are_kept_to_until_told_otherwise(table, report):
    rng = np.random.default_rng(1)
    layers, size = rng.integers(1, 30, 20), rng.choice([0.5, 1.25, 4], 20)
    path = table("Layers,Size,Loss", layers, size, (layers - 12.4) ** 2 / 50 + (size - 2) ** 2)
    found = report("suggest", path, "--minimize", "--count", 3)
    assert found["scales"] == ["integer", "levels"]
    assert all(a % 1 == 0 and b in (0.5, 1.25, 4) for a, b in tried(found))
    found = report(
        "suggest", path, "--minimize", "--bounds", "Size=0.5:4", "--levels", "Layers=10,20"
    )
    assert found["scales"] == ["levels", "linear"]
    assert tried(found)[0][0] in (10, 20)


def test_a_campaign_among_candidates_finds_the_best_and_repeats_none(table, report, tmp_path):
    metals = {"Cu": 0.5, "Fe": 0.2, "Ni": 0.7, "Pd": 1.0}
    pool = list(itertools.product(metals, ["dry", "wet"], range(40, 121, 10)))
    yields = {
        (m, s, t): metals[m] * (0.6 if s == "wet" else 1) * (90 - (t - 90) ** 2 / 40)
        for m, s, t in pool
    }
    allowed = table("Metal,Solvent,Heat", *zip(*pool, strict=True), file="pool.csv")
    first, saved = pool[1:50:12], tmp_path / "plan.json"
    path = table("Metal,Solvent,Heat,Yield", *zip(*first, strict=True), [*map(yields.get, first)])
    report("suggest", path, "--maximize", "--candidates", allowed, "--save", saved)
    for _ in range(12):
        plan = json.loads(saved.read_text("utf-8"))
        plan["runs"][-1]["y"] = yields[tuple(plan["runs"][-1]["x"])]
        saved.write_text(json.dumps(plan))
        report("suggest", saved, "--save", saved)
    made = [tuple(run["x"]) for run in plan["runs"]]
    assert len(set(made)) == 17
    assert ("Pd", "dry", 90) in made


def test_a_screen_turns_to_an_untried_level_rather_than_more_of_a_poor_one(table, report):
    metal, heat = ["Cu"] * 4 + ["Fe"] * 4, [40, 60, 80, 100] * 2
    path = table("Metal,Heat,Yield", metal, heat, [20, 30, 31, 22, 10, 21, 20, 11])
    levels = ["--levels", "Metal=Cu,Fe,Pd", "--levels", "Heat=40,50,60,70,80,90,100"]
    found = report("suggest", path, "--maximize", "--count", 2, *levels)
    assert any(metal == "Pd" and 60 <= heat <= 80 for metal, heat in tried(found))


def test_suggestions_keep_away_from_failed_runs(table, report):
    x = np.linspace(0.5, 10, 20)
    results = [value if value < 6 else "failed" for value in x.tolist()]
    found = report("suggest", table("x,y", x, results), "--maximize")
    assert (found["rows"], found["failed"], found["waiting"]) == (11, 9, 0)
    assert tried(found)[0][0] < 6.5


def test_replicates_give_their_noise_and_the_best_is_not_the_luckiest(table, report):
    x = np.repeat([0.5, 1.7, 3.1, 4.4, 6.2, 7.3], 3)
    y = (x - 3.1) ** 2 + 5 + np.tile([-2, 0, 2], 6)
    found = report("suggest", table("x,y", x, y), "--minimize")
    assert found["replicate_noise"] == pytest.approx(2)
    assert (found["best"][0]["x"], found["best"][0]["results"]) == (
        [3.1],
        {"y": pytest.approx(5, abs=0.3)},
    )


def test_five_thousand_rows_are_planned_from_and_more_are_refused(table, report, refusal):
    rng = np.random.default_rng(3)
    x, kind = rng.uniform(0, 6, 5001), rng.choice(["a", "b"], 5001)
    y = np.sin(x) * np.where(kind == "b", 1, 0.5) + rng.normal(0, 0.1, 5001)
    found = report("suggest", table("x,kind,y", x[1:], kind[1:], y[1:]), "--minimize")
    assert (found["rows"], tried(found)) == (5000, [[pytest.approx(4.71, abs=0.2), "b"]])
    assert found["best"][0]["results"]["y"] == pytest.approx(-1, abs=0.03)  # not the luckiest
    assert "1 to 5,000 rows" in refusal("suggest", table("x,y", x, y), "--minimize")
