"""Plumbing that every app shares: requests, responses, long lists, fields and prepared queries."""
