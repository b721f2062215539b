"""A study's data as the two input files of EPA PMF 5."""

from __future__ import annotations

import io
import zipfile
from functools import partial

from flask import Blueprint, Response, request

from analysis.base.csv_text import csv_text
from analysis.composition.pmf.fitting import DataParams
from analysis.inputs.study import Study
from analysis.results.pmf import pmf_input
from workspace import access

from .. import files

blueprint = Blueprint("pmf", __name__)


@blueprint.route("/exports/pmf-input.zip", methods=files.METHODS)
@access.public
def input_tables() -> Response:
    query = request.args.to_dict()
    visit = access.visit(query)
    if visit.share:
        raise access.Denied("a shared link does not give the study's raw tables", "Ask its owner for them.")
    params = DataParams.from_query(query)
    return files.from_job(visit, partial(_zipped, params), "pmf-input", params)


def _zipped(params: DataParams, study: Study) -> files.File:
    output, stream = pmf_input(study, params), io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, table in output.tables.items():
            archive.writestr(f"{name}.csv", csv_text(table, line_end="\r\n"))
        units = ", ".join(unit or "not stated" for unit in output.facts["units"])
        archive.writestr("README.md", "\n\n".join([f"Units: {units}.", *output.notes]) + "\n")
    return files.File(f"pmf-input{'-simulated' * study.settings.simulated}.zip", stream.getvalue())
