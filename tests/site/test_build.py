import hashlib
import json
import re
import shutil
import socket
import subprocess
import sys
import urllib.request
import zipfile
from pathlib import Path

import pytest

from gp_explainer import _cli
from gp_explainer._site import BuildError, cache, output, pyodide
from support.hosting import Handler, serve

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def stock():
    return pyodide.obtain()


@pytest.fixture
def empty_cache(stock, tmp_path, monkeypatch):
    monkeypatch.setenv("GP_EXPLAINER_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def last_good(tmp_path):
    """A folder with an earlier build in it, which must be there unchanged afterwards."""
    out = tmp_path / "dist"
    output.write(out, {"index.html": b"good", "assets/a.js": b"good"})
    before = cache.read_tree(out)
    yield out
    assert cache.read_tree(out) == before


def test_the_pinned_sums_are_those_of_the_official_npm_package():
    package = ROOT / "node_modules/pyodide"
    assert json.loads((package / "package.json").read_text())["version"] == pyodide.VERSION
    lock = json.loads((package / "pyodide-lock.json").read_text())["packages"].values()
    wheels = {entry["file_name"]: entry["sha256"] for entry in lock}
    for name, pinned in pyodide.SUMS.items():
        official = wheels.get(name) or hashlib.sha256((package / name).read_bytes()).hexdigest()
        assert pinned == official


@pytest.mark.usefixtures("empty_cache")
def test_a_url_is_asked_only_for_what_the_cache_lacks(stock, capsys):
    with serve(stock) as server:
        folder = pyodide.obtain(server.origin)
        assert len(server.requests) == len(pyodide.SUMS)
        assert "pyodide.asm.wasm: 9.60 MB" in capsys.readouterr().out
        (folder / "pyodide.mjs").write_text("damaged")
        pyodide.obtain(server.origin + "/")
    assert server.requests[len(pyodide.SUMS) :] == [("/pyodide.mjs", 200)]
    assert cache.read_tree(folder) == cache.read_tree(stock)


@pytest.mark.usefixtures("empty_cache")
def test_the_carrier_wheel_is_tried_before_the_official_distribution(stock, tmp_path, monkeypatch):
    index = tmp_path / "index"
    index.mkdir()
    for name, value in {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(index)}.items():
        monkeypatch.setenv(name, value)
    with serve(stock) as server:
        monkeypatch.setattr(pyodide, "OFFICIAL", server.origin)
        shutil.rmtree(pyodide.obtain())
        assert len(server.requests) == len(pyodide.SUMS)

        with zipfile.ZipFile(index / "open_webui-0.12.4-py3-none-any.whl", "w") as wheel:
            info = "open_webui-0.12.4.dist-info"
            metadata = "Metadata-Version: 2.1\nName: open-webui\nVersion: 0.12.4\n"
            wheel.writestr(f"{info}/METADATA", metadata)
            wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\n")
            for name in pyodide.SUMS:
                wheel.write(stock / name, f"{pyodide.CARRIER_FOLDER}/{name}")
        assert cache.read_tree(pyodide.obtain()) == cache.read_tree(stock)
        assert len(server.requests) == len(pyodide.SUMS)


@pytest.mark.usefixtures("empty_cache")
def test_a_wrong_hash_is_refused(stock, tmp_path, last_good, capsys):
    source = shutil.copytree(stock, tmp_path / "source")
    with (source / pyodide.NUMPY).open("ab") as wheel:
        wheel.write(b"!")
    assert _cli.main(["build", "--out", str(last_good), "--pyodide-from", str(source)]) == 1
    assert re.search("numpy.* is refused: its SHA-256", capsys.readouterr().err)
    assert not list(cache.folder().rglob("numpy*"))


class CutShort(Handler):
    def copyfile(self, source, target):
        target.write(source.read(1000))


@pytest.mark.usefixtures("empty_cache")
@pytest.mark.parametrize(
    ("handler", "path", "cause"), [(Handler, "/gone", "404"), (CutShort, "", "stopped after 1000")]
)
def test_a_failed_download_is_explained(stock, last_good, capsys, handler, path, cause):
    with serve(stock, handler) as server:
        arguments = ["build", "--out", str(last_good), "--pyodide-from", server.origin + path]
        assert _cli.main(arguments) == 1
    assert re.search(f"could not get pyodide.mjs from .*{cause}", capsys.readouterr().err)


def test_a_busy_port_is_explained(last_good, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert _cli.main(["serve", "--out", str(last_good), "--port", str(port)]) == 1
    assert f"port {port} is already in use" in capsys.readouterr().err


def test_a_warm_rebuild_redoes_no_slow_step_and_serves_the_same_site(site, tmp_path):
    command = [sys.executable, "-m", "gp_explainer", "serve", "--out", tmp_path, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline().startswith("Built")
            address = re.search(r"http://\S+", process.stdout.readline())[0]
            with urllib.request.urlopen(address + "gp-lab.js") as response:
                assert response.headers["Content-Type"] == "text/javascript"
        finally:
            process.terminate()
    assert cache.digest(cache.read_tree(tmp_path)) == cache.digest(cache.read_tree(site))


def test_a_build_replaces_only_what_a_build_wrote(tmp_path):
    (tmp_path / "CNAME").write_text("mine")
    output.write(tmp_path, {"index.html": b"1", "old/a.js": b"1"})
    output.write(tmp_path, {"index.html": b"2"})
    files = cache.read_tree(tmp_path)
    del files[output.RECORD]
    assert files == {"CNAME": b"mine", "index.html": b"2"}
    with pytest.raises(BuildError, match="holds CNAME, which no build wrote"):
        output.write(tmp_path, {"CNAME": b"theirs"})


def test_a_write_that_fails_half_way_is_taken_back(last_good, monkeypatch):
    rename = Path.rename

    def fail_on_the_new_page(source, target):
        if source.parts[-2:] == ("new", "index.html"):
            raise PermissionError("in use")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", fail_on_the_new_page)
    with pytest.raises(PermissionError):
        output.write(last_good, {"index.html": b"new", "assets/b.js": b"new"})


def test_a_damaged_step_in_the_cache_is_made_again(tmp_path, monkeypatch):
    monkeypatch.setenv("GP_EXPLAINER_CACHE", str(tmp_path))
    assert cache.remember("step", {}, lambda: b"first") == b"first"
    assert cache.remember("step", {}, lambda: b"second") == b"first"
    (kept,) = tmp_path.glob("steps/*")
    kept.write_bytes(kept.read_bytes()[:-1])
    assert cache.remember("step", {}, lambda: b"third") == b"third"


def test_the_site_suits_any_static_host(site):
    names = cache.read_tree(site)
    assert ".nojekyll" in names
    assert not [name for name in names if name.endswith(".mjs")]
    for page in site.rglob("*.html"):
        for address in re.findall(r'(?:href|src)="(?!https:|#)([^"#]*)', page.read_text("utf-8")):
            assert (page.parent / address).resolve().is_relative_to(site.resolve())
            assert (page.parent / address).is_file(), f"{page.name} links to {address}"
    for work in ("GP-Explainer", "Pyodide", "Python", "NumPy", "Bokeh", "Panel", "KaTeX"):
        assert len(names[f"licences/{work}.txt"]) > 1000
