"""Sending a file that a job makes.

A plain client waits for it. A page sends `Prefer: respond-async`, gets 202 with the progress until the file is
there, and cancels with DELETE.
"""

from __future__ import annotations

import hashlib
import io
import secrets
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from urllib.parse import quote

from flask import Response, jsonify, request, send_file

from analysis.base.errors import InputError
from analysis.base.version import code_version
from analysis.inputs.study import Study
from workspace import crowd, jobs, store
from workspace.access import Visit
from workspace.board import Asker, Failure, Work
from workspace.cache import SharedCache

from .delivery import TYPES

METHODS = ("GET", "DELETE")
#: A file is kept for so long, for those who ask for the same [s].
_KEPT_S = 300
_WAIT_S = 1.0


@dataclass(frozen=True)
class File:
    name: str
    content: bytes
    headers: dict[str, str] = field(default_factory=dict)

    def response(self) -> Response:
        kind = TYPES[PurePosixPath(self.name).suffix]
        response = send_file(io.BytesIO(self.content), kind, as_attachment=True, download_name=self.name)
        response.headers.update(self.headers)
        return response


def from_job(visit: Visit, make: Callable[[Study], File], *settings: object) -> Response:
    """The file that `make` gives in a job. `settings` are all that it depends on beside the study."""
    key = f"file-{hashlib.sha256(repr((code_version(), visit.study.fingerprint, settings)).encode()).hexdigest()[:40]}"
    work = Work(visit.ref, key, partial(_keep, visit.ref, visit.folder, key, make, visit.study.fingerprint))
    if pending := until_done(visit, work):
        return pending
    file = SharedCache(visit.ref).get(key)
    if not isinstance(file, File):
        raise Failure("the file was made, and is gone from the cache", "Try again.")
    return file.response()


def _keep(ref: str, folder: Path, key: str, make: Callable[[Study], File], fingerprint: str) -> None:
    study = store.open_folder(folder, ref)
    if study.fingerprint != fingerprint:
        raise InputError("the study was changed meanwhile", "Try again.")
    SharedCache(ref).set(key, make(study), _KEPT_S)


def until_done(visit: Visit, work: Work) -> Response | None:
    """None once the job is done, and till then what to answer. Raises its error."""
    asker = Asker(visit.viewer, request.headers.get("X-Download", "")[:40] or secrets.token_hex(8))
    if request.method == "DELETE":
        jobs.leave(work, asker, cancel=True)
        return Response(status=204)
    polling = "respond-async" in request.headers.get("Prefer", "")
    gone = request.environ.get("waitress.client_disconnected", lambda: False)
    if polling:
        job = jobs.request(work, asker, retry="X-Again" not in request.headers)
    else:
        with crowd.DOWNLOADS.waiting(visit.viewer):
            try:
                job = jobs.request(work, asker, wait=_WAIT_S, retry=True)
                while job.waiting and not gone():
                    job = jobs.request(work, asker, wait=_WAIT_S)
            finally:
                jobs.leave(work, asker)
    if job.error:
        raise job.error
    if job.state == "done":
        return None
    response = jsonify(step=job.step, fraction=job.fraction)
    response.status_code = 202
    return response


def naming_unused(response: Response, used: Collection[str]) -> Response:
    """Released addresses must keep giving their file, so a key that has no effect is named in a header."""
    if unused := [key for key in request.args if key not in (*used, "study", "share", "route")]:
        response.headers["X-Unused-Keys"] = ", ".join(quote(key[:40]) for key in unused[:20])
    return response
