"""RoadPlume. `python app.py` serves the dashboard; `python app.py --help` lists the other commands."""

import sys

from cli.main import main

if __name__ == "__main__":
    sys.exit(main())
