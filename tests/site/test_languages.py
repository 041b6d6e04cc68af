"""The catalogues, and the pages that the build writes with them."""

import re
import runpy
from pathlib import Path

import pytest

from gp_explainer import _cli
from gp_explainer._site import BuildError, languages, pages
from gp_explainer._site.text import lessons

ROOT = Path(__file__).parents[2]
QUESTION = "# Uno\n\nDos.\n\n::: predict ¿Qué?\n- [x] Sí\n:::\n"


def test_no_catalogue_lacks_an_entry_or_has_one_too_many():
    wanted = runpy.run_path(ROOT / "scripts/catalogues.py")["english"]()
    assert {"Length scale", "Check my answer", "Save PNG", "Not yet.", "Input x"} <= set(wanted)
    shipped = languages.catalogues()
    assert list(shipped) == ["es", "zh-Hans"]
    for messages in shipped.values():
        assert set(messages) ^ set(wanted) == set(), "run python scripts/catalogues.py"


@pytest.mark.parametrize(
    ("tag", "word"),
    [("ES_mx", "Deshacer"), ("zh", "撤销"), ("zh-CN", "撤销"), ("zh-TW", "Undo"), ("no", "Undo")],
)
def test_a_tag_finds_the_catalogue_of_its_language_and_script(tag, word):
    assert languages.find(languages.read_tag(tag), languages.catalogues())("Undo") == word


def test_a_lesson_has_its_own_language_or_the_front_pages(tmp_path):
    (tmp_path / "index.md").write_text("---\nlang: es\n---\n# Botánica\n\nHola.\n", "utf-8")
    (tmp_path / "1-a.md").write_text(QUESTION, "utf-8")
    (tmp_path / "2-b.md").write_text(f"---\nauthor: Me\nlang: zh\n---\n{QUESTION}", "utf-8")
    planned = pages.plan_course(lessons.with_course(tmp_path))
    html = {path: pages.for_site(path, page, "assets/x").decode() for path, page in planned.items()}
    for path, tag, words in [
        ("a.html", "es", "Comprobar mi respuesta"),
        ("b.html", "zh", "检查我的答案"),
        ("lab/race.html", "es", "no prueba nada. Enfrenta"),
    ]:
        assert f'<html lang="{tag}"' in html[path]
        assert words in html[path]
        assert "GP Explainer" not in html[path]
        assert re.search("<title>.* · Botánica</title>", html[path])


def test_a_teacher_adds_a_language_and_an_update_keeps_their_work(tmp_path, capsys):
    command = ["catalogue", "fr", "--lessons", str(tmp_path)]
    assert _cli.main(command) == 0
    file = tmp_path / "fr.po"
    text = file.read_text("utf-8").replace('msgid "Redo"\nmsgstr ""', "")
    file.write_text(text.replace('"Undo"\nmsgstr ""', '"Undo"\nmsgstr "<Défaire>"'), "utf-8-sig")
    assert _cli.main(command) == 0
    first, second = map(int, re.findall(r"(\d+) entries", capsys.readouterr().out))
    assert second == first - 1 == len(languages.catalogues()["es"]) - 1
    french = languages.find("fr-CA", languages.catalogues(tmp_path))
    assert [french("Undo"), french("Redo")] == ["&lt;Défaire&gt;", "Redo"]


def test_a_teacher_changes_one_word_of_a_shipped_language(tmp_path):
    (tmp_path / "zh.po").write_text('msgid "Undo"\nmsgstr "撤回"\n', "utf-8")
    chinese = languages.find("zh-CN", languages.catalogues(tmp_path))
    assert [chinese("Undo"), chinese("Redo")] == ["撤回", "重做"]


@pytest.mark.parametrize(
    ("name", "contents", "cause"),
    [
        (
            "fr.po",
            b'\nmsgid "Lesson {0} of {1}"\nmsgstr "Cours {0}"',
            r"fr.po:2: .* \{0\} and \{1\}",
        ),
        ("fr.po", b'msgid "Undo"\nmsgstr "A"\nnonsense', "fr.po:3: "),
        ("fr.po", b'msgid "Undo"\nmsgstr "D\xe9faire"', "in UTF-8"),
        ("french.po", b"", "named after its language"),
    ],
)
def test_a_faulty_catalogue_stops_the_build(tmp_path, name, contents, cause):
    (tmp_path / name).write_bytes(contents)
    with pytest.raises(BuildError, match=cause):
        languages.catalogues(tmp_path)
