"""A teacher's own figures, as far as the build takes them."""

import re
import sys
from textwrap import indent

import pytest

from gp_explainer import labs
from gp_explainer._site import BuildError, pages, parts
from gp_explainer._site.lesson_figures import registry
from gp_explainer._site.runtime import lesson_packs, packs, pyodide
from gp_explainer._site.text import course, lessons

FRONT = "# Our term\n\nWhat we will do.\n"


def source(top="", body="", name="wave", declared=""):
    """With one line of each, `top` is line 4, the decorator 5, and `body` 9."""
    return f"""from pathlib import Path
import numpy as np
from gp_explainer import Button, Page, Plot, Readout, Refuse, Slider, Toggle, figure
{top}
@figure(size=Slider(1, (0, 2)), {declared})
def {name}(s):
    y = s.size * np.arange(3.0)
    plot = Plot(x=(0, 2), y=(0, 9))
{indent(body, "    ")}
    plot.line([0, 1, 2], y, name="curve")
    return Page(plot, Readout("Top", "{{top:.1f}}", top=y[-1]))
"""


def write(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")
    return folder


def shipped(folder, files):
    with registry.adding(write(folder, files)) as shipments:
        return shipments


SEED = "differ from run to run.*default_rng"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"top": "def broken(:"}, "line 4: SyntaxError"),
        ({"top": "1 / 0"}, "line 4: ZeroDivisionError"),
        ({"top": "raise SystemExit(2)"}, "line 4: SystemExit"),
        ({"top": "import pandas as pd"}, "line 4: a browser has no pandas. A figure may import"),
        ({"body": "from sklearn import svm"}, "line 9: a browser has no sklearn"),
        ({"top": "from . import other"}, "line 4: import a file beside this one by its name"),
        ({"top": "import gp_explainer; gp_explainer.lab('units')"}, "line 4: lab.. is for a note"),
        ({"declared": "n=3"}, "line 5: n must be a Slider"),
        ({"declared": "n=Slider(9, (0, 1))"}, "line 5: the default of n"),
        ({"name": "regression"}, "line 5: regression is the id of a built-in lab too"),
        ({"name": "größe"}, "line 5: größe becomes a page's address"),
        ({"body": "y = missing"}, "line 9: NameError"),
        ({"body": "raise Refuse('no')"}, "line 9: .*no"),
        ({"body": "return Page(plot, primary='go')"}, "line 9: primary names go"),
        ({"body": r"return Page(plot, r'$\nonsense$')"}, "line 9: in the formula"),
        ({"body": "if s.size > 1: return Page(plot, Plot(name='b'))"}, "line 9: .*with size=2"),
        ({"body": "y += np.random.rand(3)"}, f"line 9: .*{SEED}"),
        ({"body": "y += np.random.default_rng().random(3)"}, f"line 9: .*{SEED}"),
        ({"top": "import random", "body": "y += random.random()"}, f"line 9: .*{SEED}"),
        ({"top": "N = np.random.rand(3)", "body": "y += N"}, f"line 4: .*{SEED}"),
        ({"top": "N = np.random.default_rng().random(3)", "body": "y += N"}, f"line 4: .*{SEED}"),
        ({"top": "G = np.random.default_rng(0)", "body": "y += G.random(3)"}, f"line 9: .*{SEED}"),
        (
            {"declared": "noisy=Toggle(False)", "body": "if s.noisy: y += np.random.rand(3)"},
            f"line 9: .*{SEED}.*with noisy=True",
        ),
        ({"top": "import time", "body": "y += time.time_ns() % 10**9"}, "line 5: .*the clock"),
        ({"top": "open('y.csv')"}, r'line 4: .*Path\(__file__\).parent / "y.csv"'),
        ({"top": "np.loadtxt('y.csv')"}, r"line 4: .*Path\(__file__\).parent"),
        ({"top": "open(Path(__file__).parents[1] / 'y.csv')"}, "line 4: .*outside the lessons"),
        ({"top": "open(Path(__file__).parent / 'log', 'w')"}, "line 4: a figure cannot write log"),
    ],
)
def test_a_mistake_stops_the_build_at_its_line(tmp_path, changes, message):
    with pytest.raises(BuildError, match=f"^mine.py, {message}"):
        shipped(tmp_path, {"mine.py": source(**changes), "y.csv": "1\n2\n3\n"})
    assert labs.ids() == list(labs.LABS)
    assert "mine" not in sys.modules


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.py": source(), "b.py": source()}, "b.py, line 5: wave is the id of a figure in a.py"),
        ({"random.py": source()}, "random.py has the name of the library random"),
        ({"a.py": source("import bokeh"), "bokeh.py": ""}, "bokeh.py has the name of the library"),
        ({"a.py": source("import tools"), "tools.py": "\nimport pandas"}, "tools.py, line 2: a br"),
        ({"a.py": source("import tools"), "tools.py": "\n1 / 0"}, "tools.py, line 2: ZeroDivision"),
    ],
)
def test_a_mistake_among_several_files_is_named(tmp_path, files, message):
    with pytest.raises(BuildError, match=message):
        shipped(tmp_path, files)


@pytest.mark.parametrize("module", ["tkinter", "gp_explainer._views.layout"])
def test_a_module_that_only_a_browser_lacks_is_refused(tmp_path, module):
    shipments = shipped(tmp_path, {"mine.py": source(f"def later(): import {module}")})
    with pytest.raises(BuildError, match=f"mine.py, line 4: a browser cannot import {module}"):
        lesson_packs.added(pyodide.obtain(), shipments)


def test_an_exception_under_one_setting_is_a_warning_and_a_refusal_is_not(tmp_path, capsys):
    top, declared = "def never(s): raise Refuse('not now')", "go=Button(never)"
    shipped(tmp_path, {"mine.py": source(top, "y += 1 / s.size", declared=declared)})
    (warning,) = capsys.readouterr().err.splitlines()
    assert re.match(r"Warning: mine.py, line 9: ZeroDivisionError.* with size=0", warning)


def test_only_what_a_figure_uses_is_published(tmp_path):
    top = "import tools\nif __name__ == '__main__':\n    import pandas"
    files = {
        "1-mine.py": source(top, "np.random.seed(1); y += tools.Y + np.random.rand(3)"),
        "tools.py": "import numpy, pathlib\n"
        "Y = numpy.loadtxt(pathlib.Path(__file__).parent / 'y.csv')",
        "y.csv": "1\n2\n3\n",
        "marks.csv": "private",
        "make_data.py": "import pandas",
    }
    (shipment,) = shipped(tmp_path, files)
    assert set(shipment.files) == {"1-mine.py", "tools.py", "y.csv"}
    assert {path.name for path in tmp_path.iterdir()} == set(files)


def test_figures_need_no_markdown_and_come_first_among_the_labs(tmp_path):
    with registry.adding(write(tmp_path, {"mine.py": source(name="my_wave")})):
        planned = pages.plan_course(lessons.with_course(tmp_path))
    assert re.search(r'</div><a href="(.*?)"', planned["index.html"].main)[1] == "lab/my-wave.html"
    assert {"lab/my-wave.html", "kernels.html"} <= set(planned)


def test_a_front_page_and_figures_make_a_site_with_no_course(tmp_path):
    with registry.adding(write(tmp_path, {"mine.py": source(), "index.md": FRONT})):
        planned = pages.plan_course(lessons.with_course(tmp_path))
    assert [path for path in planned if "/" not in path] == ["index.html"]
    assert "Start the course" not in planned["index.html"].main


def test_each_edit_shows_everywhere_and_the_first_packs_stay_as_they_are(site_parts, tmp_path):
    lesson = (
        '# Waves\n\nA lesson.\n\n<gp-lab id="w" lab="wave"></gp-lab>\n\n'
        'The top is «at("w?size=2").readouts["top"]:.1f» high.\n'
    )
    body = "y += tools.LIFT + float((Path(__file__).parent / 'lift.txt').read_text())"
    first = {"mine.py": source("import tools", body), "tools.py": "LIFT = 0", "lift.txt": "0"}
    write(tmp_path, {"index.md": FRONT, "1-waves.md": lesson})
    edits = [
        (first, 0),
        ({"tools.py": "LIFT = 1"}, 1),
        ({"lift.txt": "1"}, 2),
        ({"mine.py": first["mine.py"].replace("+=", "-=").replace("Top", "End")}, -2),
    ]
    covers = set()
    for files, lift in edits:
        made = parts.collect(pyodide.obtain(), lessons=write(tmp_path, files))
        assert f"The top is {4 + lift:.1f} high" in made.pages["waves.html"].main
        for path in ("waves.html", "lab/wave.html"):
            shown = re.search(r'data-readout="top"[^>]*>([^<]*)', made.pages[path].main)[1]
            assert shown == f"{2 + lift:.1f}"
        packed = packs.unpack(made.own["figure-wave.bin"])
        assert all(packed[f"gp-lessons/{name}"] == text.encode() for name, text in files.items())
        covers.add(re.search(r'class="cover">(.*?)</div>', made.pages["index.html"].main)[1])
    assert len(covers) == len(edits)
    assert b">End<" in made.own["labs/wave.html"]
    assert made.own["project.bin"] == site_parts.own["project.bin"]
    for name in ("start.bin", "scipy-more.bin"):
        assert made.runtime[name] == site_parts.runtime[name]
    assert not (tmp_path / "__pycache__").exists()


def test_a_chapter_keeps_its_lab_when_a_figure_takes_that_id(tmp_path):
    (tmp_path / "mine.py").write_text(source(name="safe"), "utf-8")
    with registry.adding(tmp_path):
        (chapter,) = (text for text in course.texts() if text.path == "looking.html")
        assert ' lab="course-safe"' in chapter.body
        assert labs.model("course-safe").title == "Safe optimisation" != labs.model("safe").title
