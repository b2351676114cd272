"""The pre-lab questions' pages, for students and for markers."""
