"""What is written in the cells of a column: numbers with units and marks, dates, statuses and labels."""
