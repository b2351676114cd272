"""A report as a Word file. python-docx keeps the package, and people’s text is only ever the text of a run."""
