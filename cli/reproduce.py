"""Print each published figure that can be recomputed, beside ours."""

from __future__ import annotations

import argparse


def configure(parser: argparse.ArgumentParser) -> None:
    """It takes no arguments."""


def run(arguments: argparse.Namespace) -> None:
    from analysis.reproduction import published_figures

    print("| Paper | Figure | Published | Ours | Why they differ |\n|---|---|--:|--:|---|")
    for paper, figures in published_figures().items():
        for figure in figures:
            print(f"| {paper} | {figure.name} | {figure.published} | {figure.ours:#.4g} | {figure.reason} |")
