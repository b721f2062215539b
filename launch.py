"""The `roadplume` command of an installed wheel."""

import sys
from pathlib import Path


def main() -> int:
    """Run `app.main` with this folder importable, as it is in a checkout."""
    sys.path.insert(0, str(Path(__file__).resolve().parent))
    import app

    return app.main()
