"""Courses, roles, join codes and teams."""
