import pytest

PART_IN_FOCUS = 'return lab.shadowRoot.activeElement?.closest("[data-part]")?.dataset.part'
CONTROLS, BUTTONS = ["example", "mode", "noise"], ["fit", "resample", "clear"]


@pytest.mark.parametrize(
    ("width", "expected"), [(1280, CONTROLS + BUTTONS), (420, BUTTONS + CONTROLS)]
)
def test_tab_goes_through_the_playground_as_it_is_laid_out(reader, width, expected):
    lab = reader.lab("playground", width=width)
    lab.plot().focus()
    reached = []
    for _ in range(30):
        lab.page.keyboard.press("Escape")  # or the editor would take the Tab
        lab.page.keyboard.press("Tab")
        reached.append(lab.js(PART_IN_FOCUS))
    assert [part for part in dict.fromkeys(reached) if part in expected] == expected
