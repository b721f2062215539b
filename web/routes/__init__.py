"""Routes beside those of Dash. The `blueprint` of every module here is registered."""
