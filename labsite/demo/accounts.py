"""The demo's two public accounts."""

INSTRUCTOR, STUDENT = "instructor@demo.example", "student@demo.example"
PASSWORD = "labsite-demo"  # noqa: S105 - public by design, and only ever in the demo's own folder.
