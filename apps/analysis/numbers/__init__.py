"""Numbers as people type them and as reports show them."""
