"""Random sequences of all that a reader can do, in two tabs and with reloads.

Whatever was entered, and not deleted on purpose, must still be there. Whatever is no edit must
leave the storage just as it was. GP_EXPLAINER_VISITS=20 tries that many seeds.
"""

import json
import os
import random
from itertools import count

import pytest
from playwright.sync_api import expect

from gp_explainer.labs.exercises.catalogue import EXERCISES
from support import work
from support.work import button, editor, result_cell, storage, stored_plans, unfold_list

SEEDS = range(int(os.environ.get("GP_EXPLAINER_VISITS", "1")))


class Visits:
    """Two tabs of one lab. Each event is a method, and each entry is a text of its own."""

    edits = ()
    others = ("reset", "reset", "leave_and_come_back", "leave_and_come_back")

    def __init__(self, visitor, seed, lab, fragment=""):
        first = visitor.lab(lab, fragment)
        self.path = f"lab/{lab}.html{fragment}"
        self.visitor, self.rng, self.serials = visitor, random.Random(seed), count(1001)
        self.tabs = [first, work.second_tab(visitor, first, self.path)]
        self.wanted = set()
        # What a tab's Undo may take back: the entries since its page was last opened.
        self.of_visit = {tab: set() for tab in self.tabs}

    def run(self):
        events = [*self.edits, *self.others, "undo", "undo", "redo"] * 2 + ["reload"] * 2
        self.rng.shuffle(events)
        for step, event in enumerate(events):
            lab = self.rng.choice(self.tabs)
            self.prepare(lab)
            before, had_draft = self.stored(lab), self.has_draft(lab)
            getattr(self, event)(lab)
            for tab in (lab, *self.tabs):
                tab.settle()
            trail = f"after {events[: step + 1]}"
            if event in (*self.others, "reload") and not had_draft:
                assert self.stored(lab) == before, trail
            assert self.wanted <= self.found(lab), trail
        assert len(self.wanted) > 1
        self.check_on_screen(work.second_tab(self.visitor, self.tabs[0], self.path))

    def prepare(self, lab):
        pass

    def has_draft(self, lab):
        return False

    def stored(self, lab):
        return storage(lab.page)

    def entered(self, lab, entry):
        self.wanted.add(entry)
        self.of_visit[lab].add(entry)

    def reset(self, lab):
        lab.press("reset")

    def undo(self, lab):
        lab.press("undo")
        lab.settle()
        lost = self.wanted - self.found(lab)
        assert lost <= self.of_visit[lab]
        self.wanted -= lost

    def redo(self, lab):
        lab.press("redo")

    def reload(self, lab):
        work.reloaded(lab)
        self.of_visit[lab].clear()

    def leave_and_come_back(self, lab):
        work.leave(lab)
        work.come_back(lab)
        self.of_visit[lab].clear()


class PlanVisits(Visits):
    """An entry is a plan's id, a run's number and its result."""

    edits = (
        *("enter", "enter", "enter", "type_without_enter", "type_without_enter", "mistype"),
        *("remove_run", "new_plan", "open_file", "rename", "delete_plan"),
    )
    others = (*Visits.others, "open_example", "open_from_list", "open_from_list")

    def prepare(self, lab):
        if lab.state["mode"] != "plan":
            lab.choose("mode", "Plan runs")
            lab.settle()
        unfold_list(lab)

    def has_draft(self, lab):
        return any(key.startswith("gp-explainer-typed-") for key in storage(lab.page))

    def found(self, lab):
        plans = stored_plans(lab.page)
        entries = {(id_, *run) for id_, (_, results) in plans.items() for run in results.items()}
        for key, text in storage(lab.page).items():
            if (id_ := key.removeprefix("gp-explainer-typed-")) != key:
                drafts = json.loads(text).items()
                entries |= {(id_, json.loads(place)["run"], int(y)) for place, y in drafts}
        return entries

    def type_without_enter(self, lab, first=""):
        """Into a new run, or over a result."""
        numbers = lab.find(".runs tbody th").all_inner_texts()
        if not numbers or lab.state["saved_as"] == "new" or self.rng.random() < 0.7:
            button(lab, "Add a run").click()
            lab.settle()
            numbers = lab.find(".runs tbody th").all_inner_texts()[:1]
        place, result = (lab.state["saved_as"], int(self.rng.choice(numbers))), next(self.serials)
        result_cell(lab, place[1]).click()
        lab.page.keyboard.press("Control+a")
        if first:
            lab.page.keyboard.type(first)
            expect(lab.find(".refused")).to_be_visible()
        lab.page.keyboard.type(str(result))
        self.wanted = {entry for entry in self.wanted if entry[:2] != place}
        self.entered(lab, (*place, result))

    def enter(self, lab, first=""):
        self.type_without_enter(lab, first)
        lab.page.keyboard.press("Enter")

    def mistype(self, lab):
        self.enter(lab, first="7o.1\n")

    def remove_run(self, lab):
        if numbers := lab.find(".runs tbody th").all_inner_texts():
            place = lab.state["saved_as"], int(self.rng.choice(numbers))
            button(lab, f"Remove run {place[1]}").dblclick(delay=60)
            self.wanted = {entry for entry in self.wanted if entry[:2] != place}

    def new_plan(self, lab):
        lab.press("clear")

    def open_file(self, lab):
        result = next(self.serials)
        work.open_plan_file(lab, f"File {result}", [result])
        self.wanted.add((lab.state["saved_as"], 1, result))

    def open_example(self, lab):
        button(lab, "Open the example").click()

    def _press_in_list(self, lab, label):
        if ids := sorted(plans := stored_plans(lab.page), key=lambda id_: plans[id_][0]):
            id_ = self.rng.choice(ids)
            lab.find(f'.shelf [data-id="{id_}"]').get_by_text(label).click()
            return id_
        return None

    def open_from_list(self, lab):
        self._press_in_list(lab, "Open")

    def rename(self, lab):
        if self._press_in_list(lab, "Rename"):
            lab.page.keyboard.type(f"Plan {next(self.serials)}")

    def delete_plan(self, lab):
        if id_ := self._press_in_list(lab, "Delete"):
            button(lab, "Delete").click()
            self.wanted = {entry for entry in self.wanted if entry[0] != id_}

    def check_on_screen(self, lab):
        self.prepare(lab)
        for id_, run, result in sorted(self.wanted):
            lab.find(f'.shelf [data-id="{id_}"]').get_by_text("Open").click()
            expect(result_cell(lab, run)).to_have_value(str(result))


class CodeVisits(Visits):
    """An entry is a mark that was typed after whatever the editor showed."""

    edits = ("type", "type", "type", "type")

    def found(self, lab):
        return {mark for mark in self.wanted if mark in json.dumps(storage(lab.page))}

    def type(self, lab):
        mark = f"#{next(self.serials)}"
        work.write_code(lab, mark)
        self.entered(lab, mark)


class ExerciseVisits(CodeVisits):
    others = (*Visits.others, "choose_task", "choose_task")
    TASKS = ("kernel", "bound", "step")

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.tasks = {}

    def choose_task(self, lab):
        lab.choose("task", EXERCISES[self.rng.choice(self.TASKS)].title)

    def type(self, lab):
        """Typing after Reset begins that exercise again, on purpose."""
        task, code = lab.state["task"], lab.state["code"]
        if code == EXERCISES[task].starter and lab in self.were_reset:
            self.wanted -= {mark for mark in self.wanted if self.tasks[mark] == task}
        before = set(self.wanted)
        super().type(lab)
        self.tasks |= dict.fromkeys(self.wanted - before, task)

    were_reset = frozenset()

    def reset(self, lab):
        super().reset(lab)
        self.were_reset |= {lab}

    def reload(self, lab):
        super().reload(lab)
        self.were_reset -= {lab}

    def leave_and_come_back(self, lab):
        super().leave_and_come_back(lab)
        self.were_reset -= {lab}

    def check_on_screen(self, lab):
        for mark in sorted(self.wanted):
            lab.choose("task", EXERCISES[self.tasks[mark]].title)
            expect(editor(lab)).to_contain_text(mark)


class PlaygroundVisits(CodeVisits):
    others = (*Visits.others, "choose_example", "open_from_list")

    def choose_example(self, lab):
        lab.part("example").locator("select").select_option(index=self.rng.randrange(4))

    def open_from_list(self, lab):
        unfold_list(lab)
        if openers := lab.find(".shelf li").get_by_text("Open").all():
            self.rng.choice(openers).click()

    def check_on_screen(self, lab):
        unfold_list(lab)
        codes = ""
        for opener in lab.find(".shelf li").get_by_text("Open").all():
            opener.click()
            lab.settle()
            codes += lab.state["code"]
        assert [mark for mark in self.wanted if mark not in codes] == []


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("visits", "lab"),
    [(PlanVisits, "data"), (ExerciseVisits, "exercises"), (PlaygroundVisits, "playground")],
)
def test_nothing_that_was_entered_is_lost(visitor, visits, lab, seed):
    visits(visitor, seed, lab).run()
