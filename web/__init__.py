"""The Flask side: the application, its guard and its routes."""
