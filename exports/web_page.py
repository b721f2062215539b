"""The HTML report: one file with live figures, which asks for nothing from any server."""

from __future__ import annotations

import base64
import hashlib
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from components.figures.labels import pretty

from . import methods
from .cells import table_text
from .report import SIMULATED, Entry, Report, settings_in_words

_TEMPLATES = Path(__file__).parent / "templates"
_MOST_ROWS = 300


def write(report: Report) -> bytes:
    environment = Environment(loader=FileSystemLoader(_TEMPLATES), autoescape=True, undefined=StrictUndefined)
    environment.filters |= {"pretty": pretty, "table_text": lambda table: table_text(table, _MOST_ROWS)}
    scripts = [get_plotlyjs().replace("\r\n", "\n"), (_TEMPLATES / "report.js").read_text(encoding="utf-8")]
    hashes = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts)
    sections: dict[str, list[Entry]] = {}
    for entry in report.entries:
        sections.setdefault(entry.item.section, []).append(entry)
    page = environment.get_template("report.html").render(
        report=report,
        sections=sections,
        simulated=SIMULATED if report.simulated else "",
        scripts=scripts,
        allowed_scripts=" ".join(f"'sha256-{digest}'" for digest in hashes),
        methods=methods,
        settings_in_words=settings_in_words,
    )
    return page.encode()
