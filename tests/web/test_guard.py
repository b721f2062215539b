"""Every route and callback, walked as a stranger and as a viewer. Foreign hosts here are header values only."""

import json
import re

import pytest
from flask import request

from analysis.inputs.roles import template_path
from pages import all_pages, all_views
from web.guard import _ROUTER
from workspace import access, disk, links, store

KEY = "the key"
SECRET = "Unpublished campaign"
#: All that is open without the key. Adding to it is a decision: each must reach studies by `access.visit` alone.
OPEN_PATHS = re.compile(
    r"/(|<path:path>|_dash-(layout|dependencies|component-suites/.*|update-component)|_favicon.ico|assets/.*|healthz|sign-in|(cards|tables|templates|exports?|slides|deck)\b.*)"
)


@pytest.fixture
def client(app, monkeypatch):
    monkeypatch.setenv("ROADPLUME_KEY", KEY)
    client = app.server.test_client()
    client.get("/")
    return client


def stored(name):
    ref = store.create(name)
    for role in ("roadside", "traffic"):
        disk.write_atomically(store.folder_of(ref) / f"{role}.csv", template_path(role).read_bytes())
    return ref


def content_of(home):
    return {
        path: path.read_bytes()
        for top in ("studies", "links")
        for path in (home / top).rglob("*")
        if path.is_file() and path.name != "opened"
    }


def call(client, app, output, value):
    """Call a callback as a browser would, with `value` for each of its inputs and states."""

    def concrete(identity):
        return (
            json.loads(identity.replace('["MATCH"]', '"x"').replace('["ALL"]', '"x"'))
            if identity[0] == "{"
            else identity
        )

    entry = app.callback_map[output]
    outputs = [
        dict(zip(("id", "property"), (concrete(text.rpartition(".")[0]), text.rpartition(".")[2]), strict=True))
        for text in output.strip(".").split("...")
    ]
    given = {
        kind: [
            {"id": concrete(item["id"]), "property": item["property"], "value": value(item)} for item in entry[source]
        ]
        for kind, source in (("inputs", "inputs"), ("state", "state"))
    }
    body = {
        "output": output,
        "outputs": outputs if output.startswith("..") else outputs[0],
        "changedPropIds": [],
        **given,
    }
    return client.post("/_dash-update-component", json=body)


def open_page(client, app, route, search):
    return call(client, app, _ROUTER, lambda item: route if item["property"] == "pathname" else search).text


@pytest.mark.parametrize("role", ["stranger", "viewer"])
def test_no_route_or_callback_gives_or_changes_what_it_should_not(role, app, client, home):
    private, shared = stored(SECRET), stored("Shared")
    token = links.create(shared, "/", {}, live=True).token
    queries = [{"study": private}, {"study": shared}] + (
        [{"share": token, "study": private}] if role == "viewer" else []
    )
    before = content_of(home)
    answers = []
    for query in queries:
        for rule in app.server.url_map.iter_rules():
            path = re.sub(
                r"<[^>]*>", "1", rule.rule.replace("<name>", next(name for name in all_views() if "diurnal" in name))
            )
            for method in rule.methods - {"HEAD", "OPTIONS"}:
                response = client.open(path, method=method, query_string=query, json=query)
                answers.append(response.get_data().decode(errors="replace"))
                assert response.status_code == 403 or OPEN_PATHS.fullmatch(rule.rule), (method, rule.rule)
        for page in all_pages():
            answers.append(open_page(client, app, page.route, access.url("", query)[1:]))
            assert ("this study is private" in answers[-1].lower()) == ("share" not in query)
        message = {"query": query, "card": "", "route": "/diurnal", "after": "", **query}
        for output, entry in app.callback_map.items():
            if "callback" in entry and output != _ROUTER:
                for name in [name for name in all_views() if "diurnal" in name][:2]:
                    response = call(client, app, output, lambda _, sent=message | {"card": name, "after": name}: sent)
                    answers.append(response.text)
                    assert (response.status_code == 403) != hasattr(entry["callback"], "public"), output
    assert not [answer for answer in answers if SECRET in answer]
    assert role == "viewer" or not [answer for answer in answers if "Shared" in answer]
    assert {path: data for path, data in content_of(home).items() if ".locks" not in path.parts} == {
        path: data for path, data in before.items() if ".locks" not in path.parts
    }


def test_a_viewer_gets_results_and_no_raw_files(app, client):
    ref = stored("Shared")
    token = links.create(ref, "/diurnal", {}, live=False).token
    view = next(page for page in all_pages() if page.route == "/diurnal").views[0].name
    assert client.get(f"/tables/{view}.csv?share={token}").status_code == 200
    assert client.get(f"/tables/{view}.csv?study={ref}").status_code == 403
    assert client.get(f"/studies/download?share={token}").status_code == 403
    assert client.get(f"/tables/{view}.csv?study=urban-tunnel").status_code == 200


def test_a_snapshot_stays_and_a_live_link_follows(app):
    ref = stored("First")
    frozen, live = (links.create(ref, "/", {}, live=live).token for live in (False, True))
    store.update_settings(ref, lambda settings: settings.model_copy(update={"name": "Second"}))
    assert [access.visit({"share": token}).study.name for token in (frozen, live)] == ["First", "Second"]
    store.delete(ref)
    assert (links.find(frozen), links.find(live)) == (None, None)


def test_signing_in_and_out(client):
    assert client.post("/sign-in", data={"key": "guess"}).status_code == 403
    assert client.post("/studies/new").status_code == 403
    assert "HttpOnly" in client.post("/sign-in", data={"key": KEY}).headers["Set-Cookie"]
    assert client.get(f"/links?study={stored('Mine')}").status_code == 200
    client.post("/sign-in", data={"out": "1"})
    assert client.post("/studies/new").status_code == 403


@pytest.mark.parametrize(
    ("sign", "editor"),
    [
        ({}, True),
        ({"headers": {"X-Forwarded-For": "127.0.0.1"}}, False),
        ({"environ_overrides": {"SERVER_PROTOCOL": "HTTP/1.0"}}, False),
        ({"environ_overrides": {"REMOTE_ADDR": "192.0.2.1"}}, False),
    ],
)
def test_only_plain_loopback_needs_no_key(sign, editor, app):
    with app.server.test_request_context(**{"environ_base": {"REMOTE_ADDR": "127.0.0.1"}} | sign):
        assert request.remote_addr
        assert access.is_editor() is editor


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_foreign_hosts_and_sites_cannot_write(headers, app):
    assert app.server.test_client().post("/studies/new", headers=headers, json={}).status_code == 403
    assert store.list_studies() == []


def test_security_headers(client):
    headers = client.get("/").headers
    assert "unsafe" not in re.search("script-src[^;]*", headers["Content-Security-Policy"])[0]
    assert (headers["X-Content-Type-Options"], headers["Referrer-Policy"]) == ("nosniff", "same-origin")
