"""Pictures as data, and their drawing by Matplotlib. Each topic builds its own from these parts."""
