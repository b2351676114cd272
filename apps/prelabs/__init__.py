"""Each student's answers to an experiment's pre-lab questions, and their marks."""
