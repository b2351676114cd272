"""The pages for exporting, anonymising and deleting."""
