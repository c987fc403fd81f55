"""What makes a widget's work survive in its notebook: the saved output, and settings in the cell's code."""
