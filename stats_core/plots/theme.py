"""The colours of every plot, and the patterns that tell them apart in greyscale."""

#: Okabe and Ito's colour-blind-safe palette, without its yellow, which is lost on white; then two more.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a5bb5", "#8a8a2e")
#: The colours that have a name. "ink" and "paper" come from the page, or from Matplotlib's style.
NAMED = {"muted": "#6b7078", "alert": "#c43d00"}

# In a figure, the n-th colour among marks of one kind also gets the n-th pattern.
#: Lengths of strokes and gaps, in line widths. The first is solid.
DASHES = (
    (),
    (4.5, 2.0),
    (1.0, 1.6),
    (6.0, 1.6, 1.0, 1.6),
    (9.0, 2.5),
    (4.0, 1.4, 1.0, 1.4, 1.0, 1.4),
    (2.2, 2.2),
    (1.0, 3.6),
    (9.0, 1.6, 2.5, 1.6),
)
MARKERS = ("circle", "square", "triangle", "diamond", "inverted_triangle", "cross", "star", "x")
HATCHES = ("", "////", "....", "\\\\\\\\", "xxxx")
