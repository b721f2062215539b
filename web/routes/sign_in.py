"""Signing in with the editing key, and out again."""

from __future__ import annotations

import hmac

from flask import Blueprint, redirect, render_template_string, request
from flask.typing import ResponseReturnValue

from workspace import access, throttle
from workspace.config import prefix
from workspace.crowd import Busy

blueprint = Blueprint("sign_in", __name__)
_COOKIE_LIFE_S = 30 * 24 * 3600
_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sign in · RoadPlume</title><link rel="icon" href="assets/icon.svg">
<link rel="stylesheet" href="assets/app.css"><link rel="stylesheet" href="assets/sharing.css"></head>
<body class="sign-in"><main><form method="post" class="card empty">
{% if editor %}<h1>You are signed in</h1><button class="button" name="out" value="1">Sign out</button>
{% else %}<h1>Sign in to edit</h1>
<p>Whoever runs this server has the key. It is printed at the start, and kept in the file
<code>editing-key</code> of RoadPlume's home folder.</p>
{% if refusal %}<p class="notice error" role="alert">{{ refusal }}</p>{% endif %}
<label for="key">Editing key</label><input id="key" name="key" type="password" required autofocus>
<button class="button primary">Sign in</button>{% endif %}
<a href="./">Back to RoadPlume</a></form></main></body></html>"""


@blueprint.route("/sign-in", methods=["GET", "POST"])
@access.public
def sign_in() -> ResponseReturnValue:
    if request.method != "POST":
        return render_template_string(_PAGE, editor=access.is_editor())
    if "out" in request.form:
        response = redirect(access.url("/"))
        response.delete_cookie(access.COOKIE, path=prefix())
        return response
    cookie = access.editor_cookie(request.form.get("key", "").strip())
    right = hmac.compare_digest(cookie, access.editor_cookie(access.editing_key()))
    try:
        throttle.admit(access.address(), right)
    except Busy as busy:
        return render_template_string(_PAGE, refusal=busy.sentence), busy.status, {"Retry-After": str(busy.seconds)}
    if not right:
        return render_template_string(_PAGE, refusal="That is not the key."), 403
    response = redirect(access.url("/data"))
    secure = request.headers.get("X-Forwarded-Proto") == "https"
    response.set_cookie(
        access.COOKIE, cookie, _COOKIE_LIFE_S, path=prefix(), secure=secure, httponly=True, samesite="Lax"
    )
    return response
