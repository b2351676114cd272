"""What teams enter, its history, and the class dataset."""
