import shutil

import pytest

from analysis import InputError, compute
from tests.workspace.test_format_1 import REF, STORED
from workspace import access, links


def test_links_of_format_1_open_their_view(home):
    shutil.copytree(STORED, home, dirs_exist_ok=True)
    stored = links.links_of(REF)
    assert sorted((link.live, link.route, link.query["species"]) for link in stored) == [
        (False, "/factors", "NH3"),
        (True, "/factors", "NH3"),
    ]
    for link in stored:
        assert compute("tunnel-factors", access.visit({"share": link.token}).study).table["mean"][0] == pytest.approx(
            28.8
        )


def test_a_link_of_a_newer_format_is_refused(home):
    shutil.copytree(STORED, home, dirs_exist_ok=True)
    path = next(home.glob("links/*/link.json"))
    path.write_text(path.read_text().replace('"format": 1', '"format": 3'))
    with pytest.raises(InputError, match="newer RoadPlume"):
        links.find(path.parent.name)


def test_a_link_of_format_2_keeps_its_expiry(home):
    for stored in (STORED, STORED.with_name("format-2")):
        shutil.copytree(stored, home, dirs_exist_ok=True)
    link = links.find("2" * 32)
    assert (link.expires.isoformat(), link.expired) == ("2999-01-31T23:59:59+08:00", False)
    assert link.opened.isoformat() == "2026-12-20T09:30:00+00:00"
    assert access.visit({"share": link.token}).ref == REF
