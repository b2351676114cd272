"""Text and mathematics as one safe tree, which the page, the PDF and the terminal all render."""
