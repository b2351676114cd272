"""Courses and their people: roles, sections, teams and class lists."""
