"""The editor's page and its JSON."""
