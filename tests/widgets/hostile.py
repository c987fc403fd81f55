"""For each widget, a table whose column names would do harm as markup, code or a formula."""

import stats_core as sc

NAMES = ("<img src=x>", "=1+1", "$$x$$ '\" </script>")


def hostile_table(widget):
    """The table, and the settings that open it."""
    if widget == "CopulaExplorer":
        raise NotImplementedError
    if widget == "DefaultRiskPanel":
        raise NotImplementedError
    table = sc.datasets.load("pressure_vessels").set_axis(NAMES, axis=1)
    return table, dict(zip(("values", "event", "count"), NAMES, strict=True), failed=1)
