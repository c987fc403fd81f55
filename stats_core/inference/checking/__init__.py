"""Whether a family suits the data, which one to take if none is named, and what rests on that choice."""
