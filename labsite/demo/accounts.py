"""The demo's public accounts."""

INSTRUCTOR, ASSISTANT, STUDENT = "instructor@demo.example", "assistant@demo.example", "student@demo.example"
PASSWORD = "labsite-demo"  # noqa: S105 - public by design, and only ever in the demo's own folder.
