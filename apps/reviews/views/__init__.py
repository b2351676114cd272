"""The course's page, the queue, marking and the gradebook."""
