from argparse import Namespace

from apps.analysis.language import gettext as _
from labsite import server
from labsite.demo.accounts import INSTRUCTOR, PASSWORD, STUDENT
from labsite.folders import use_demo_folder


def run(options: Namespace) -> int:
    folder = use_demo_folder(options.data)
    listener = server.listen("127.0.0.1", options.port)
    server.set_up()
    from labsite.demo.course import load_demo

    with server.migrated():
        load_demo()
    print(
        _("The demonstration course is at {address}").format(address=f"http://127.0.0.1:{listener.getsockname()[1]}/")
    )
    print("  " + _("Instructor: {email}, password {password}").format(email=INSTRUCTOR, password=PASSWORD))
    print("  " + _("Student:    {email}, password {password}").format(email=STUDENT, password=PASSWORD))
    print(
        _("Its students and their readings are simulated. Stop with Ctrl+C; delete {folder} to start afresh.").format(
            folder=folder
        )
    )
    server.serve(listener, options.workers)
    return 0
