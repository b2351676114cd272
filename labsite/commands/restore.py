import sys
from argparse import Namespace
from datetime import UTC

from apps.analysis.language import gettext as _
from labsite import server
from labsite.backups.restoring import restore_backup
from labsite.folders import use_demo_folder, use_folder


def run(options: Namespace) -> int:
    try:
        (use_demo_folder if options.demo else use_folder)(options.data)
        server.set_up()
        with server.exiting_on_refusal():
            manifest = restore_backup(options.file)
    except OSError as error:
        path = error.filename or options.file
        sys.exit(_("Cannot read {path}: {reason}.").format(path=path, reason=error.strerror or error))
    time = f"{manifest.made_at.astimezone(UTC):%Y-%m-%d %H:%M} UTC"
    print(_("Restored the backup of {time}. Rows: {count}.").format(time=time, count=manifest.rows))
    print(_("Everyone signs in again, with the same password. The old site’s secret key is not needed."))
    if not manifest.is_demo:
        print(_("Marks and mail wait until an administrator resumes sending, under Administration → Not arrived."))
    return 0
