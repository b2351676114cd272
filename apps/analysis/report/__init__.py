"""The report: one list of blocks, for the page, the PDF and the terminal."""
