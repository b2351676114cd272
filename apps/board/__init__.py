"""The live board of a lab."""
