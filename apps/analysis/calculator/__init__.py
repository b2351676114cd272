"""The scratch calculator beside an answer."""
