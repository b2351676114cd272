"""Plumbing that every app shares: requests, responses and prepared queries."""
