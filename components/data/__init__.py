"""The parts of the Data page. They only show; `assets/data.js` sends each change to `web/routes/studies.py`."""
