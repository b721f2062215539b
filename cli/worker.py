"""Run background jobs for servers that share ROADPLUME_REDIS."""

from __future__ import annotations

import argparse

from analysis.base.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    """It takes its settings from the environment."""


def run(arguments: argparse.Namespace) -> None:
    from workspace import cache, config, workers

    if not config.redis_url():
        raise InputError("a worker needs ROADPLUME_REDIS", "On one machine, `serve` runs the jobs itself.")
    cache.redis_client(config.redis_url())  # Says so if the optional packages are missing.
    config.max_memory()
    workers.warm_up()
    options = ["--loglevel=WARNING", "--without-mingle", "--without-gossip"]
    workers.celery_app(config.redis_url()).worker_main(["worker", *options])
