"""The wheel, and an install from a git URL, work in a clean environment outside the checkout."""

import os
import re
import subprocess
import sys
import tomllib
import urllib.request
import zipfile
from pathlib import Path

import orjson
import pytest
from packaging.requirements import Requirement

from pages import all_pages

ROOT = Path(__file__).resolve().parents[1]
NOTEBOOK = re.search(r"```python\n(.*?)```", (ROOT / "docs" / "api.md").read_text(encoding="utf-8"), re.DOTALL)[1]


def run(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    """The folder of programs of a new virtual environment."""
    folder = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", folder)
    return folder / ("Scripts" if os.name == "nt" else "bin")


def wheel(folder):
    run(sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT)
    path = next(folder.glob("*.whl"))
    with zipfile.ZipFile(path) as archive:
        assert {name.split("/")[0].split("-")[0] for name in archive.namelist()} == {"roadplume"}
    return path


def git_url(_folder):
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    return f"git+{ROOT.as_uri()}"


def fetch(address, body=None):
    request = urllib.request.Request(address, body and orjson.dumps(body), {"Content-Type": "application/json"})
    with urllib.request.urlopen(request, timeout=120) as response:
        return response.read().decode()


def page_content(address, route):
    """What Dash's router answers when a browser opens the route."""
    outputs = [{"id": "_pages_content", "property": "children"}, {"id": "_pages_store", "property": "data"}]
    inputs = [
        {"id": "_pages_location", "property": "pathname", "value": route},
        {"id": "_pages_location", "property": "search", "value": ""},
    ]
    body = {"output": ".._pages_content.children..._pages_store.data..", "outputs": outputs, "inputs": inputs}
    return fetch(f"{address}_dash-update-component", body | {"changedPropIds": ["_pages_location.pathname"]})


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_install_serves_every_page_and_imports(source, programs, tmp_path):
    pip = (programs / "python", "-m", "pip", "--quiet", "--disable-pip-version-check")
    run(*pip, "uninstall", "--yes", "roadplume")
    run(*pip, "install", "--no-compile", "--constraint", ROOT / "requirements.txt", source(tmp_path))

    assert "NH3" in run(programs / "python", "-c", NOTEBOOK, cwd=tmp_path)
    assert "ethene" in run(programs / "roadplume", "table", "ozone-potential", "chengdu", cwd=tmp_path)

    command = [programs / "roadplume", "--port", "0"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = next(found[0] for line in server.stdout if (found := re.search(r"http://\S+/", line)))
            index = fetch(address)
            for asset in (ROOT / "assets").iterdir():
                assert fetch(f"{address}assets/{asset.name}")
                assert asset.suffix not in (".css", ".js") or asset.name in index
            for page in all_pages():
                content = page_content(address, page.route)
                assert page.title in content
                assert '"role":"alert"' not in content
                assert not page.views or '"type":"Graph"' in content or '"className":"job"' in content
        finally:
            server.terminate()


def test_the_wheel_states_a_range_around_each_pin():
    stated = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    ranges = {requirement.name: requirement.specifier for requirement in stated}
    pins = dict(line.split("==") for line in (ROOT / "requirements.txt").read_text().split())
    assert ranges.keys() == pins.keys()
    for name, allowed in ranges.items():
        assert pins[name] in allowed and {each.operator for each in allowed} in ({">="}, {">=", "<"}), name
