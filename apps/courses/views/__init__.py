"""The pages of a course's settings, people, sections and teams."""
