import sys
from argparse import Namespace

from apps.analysis.language import gettext as _
from labsite import server
from labsite.backups.saving import save_backup
from labsite.folders import use_folder


def run(options: Namespace) -> int:
    use_folder(options.data)
    server.set_up()
    try:
        with server.exiting_on_refusal():
            manifest = save_backup(options.file)
    except OSError as error:
        sys.exit(_("Cannot write {path}: {reason}.").format(path=options.file, reason=error.strerror))
    print(_("The backup is in {path}. Rows: {count}.").format(path=options.file, count=manifest.rows))
    print(_("It holds everyone’s work and password hashes, so keep it private. It does not hold the secret key."))
    return 0
