"""Stored studies, cache, background jobs and access."""
