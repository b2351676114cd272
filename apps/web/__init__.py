"""Plumbing that every app shares: requests, responses, long lists and fields."""
