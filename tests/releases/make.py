"""`python -m tests.releases.make` writes this release's folder. Once the release is out, the folder never changes."""

import tempfile
from pathlib import Path

from labsite import server
from labsite.backups.archive import RELEASE
from labsite.database import schema
from labsite.folders import use_demo_folder


def main():
    folder = Path(__file__).parent / ".".join(RELEASE.split(".")[:2])
    with tempfile.TemporaryDirectory() as data:
        # As a demo, since its password is public: no real site will restore it.
        use_demo_folder(Path(data))
        server.set_up()
        from tests.releases.recording import record_release

        schema.migrate()
        record_release(folder)
    print(f"Wrote {folder}")


if __name__ == "__main__":
    main()
