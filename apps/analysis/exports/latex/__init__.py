"""A report as a LaTeX project. Every command in it is written here: what people typed is only ever escaped text."""
