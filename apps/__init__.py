"""Labsite's applications. Imports run one way; `pyproject.toml` holds the contract."""
