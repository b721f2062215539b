"""Print one result table as CSV; with no arguments, list the results and their keys."""

from __future__ import annotations

import argparse
import sys

from analysis.base.csv_text import csv_text
from analysis.base.errors import InputError
from analysis.inputs.study import example_names, load_study
from analysis.results import all_results, find_result
from analysis.results.declare import pick_table

from . import parse_keys, print_notes


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="a result, or RESULT.TABLE for one of its other tables")
    parser.add_argument("study", nargs="?", metavar="STUDY", help="a folder, or an example's name")
    parser.add_argument("keys", nargs="*", metavar="key=value", help="the result's parameters")


def run(arguments: argparse.Namespace) -> None:
    if arguments.name is None:
        for result in all_results().values():
            print(f"{result.name}: {result.title}\n    keys: {', '.join(result.params.model_fields) or 'none'}")
        return
    name, _, part = arguments.name.partition(".")
    result = find_result(name)
    if arguments.study is None:
        raise InputError("no study is named", f"Give its folder, or one of {', '.join(example_names())}.")
    params = result.params.from_text(parse_keys(arguments.keys))
    study = load_study(arguments.study)
    output = result(study, params)
    table = pick_table(output, name, part)
    if study.settings.simulated:
        table = table.assign(data="simulated")
    sys.stdout.write(csv_text(table))
    print_notes(output.notes)
    if not part and len(output.tables) > 1:
        print_notes([f"Its other tables: {', '.join(f'{name}.{other}' for other in list(output.tables)[1:])}."])
