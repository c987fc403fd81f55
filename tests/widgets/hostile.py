"""For each widget, a table whose column names would do harm as markup, code or a formula."""

import stats_core as sc

NAMES = ("<img src=x>", "=1+1", "$$x$$ '\" </script>")


def hostile_table(widget):
    """The table, and the settings that open it."""
    if widget == "AcceleratedTestExplorer":
        motors = sc.datasets.load("motor_insulation").set_axis([NAMES[2], NAMES[0], NAMES[1]], axis=1)
        roles = {"stresses": [NAMES[2]], "values": NAMES[0], "event": NAMES[1], "failed": 1}
        return motors, {**roles, "relationships": {NAMES[2]: "arrhenius"}, "use": {NAMES[2]: 130}}
    if widget == "CopulaExplorer":
        eyes = sc.datasets.load("retinopathy").iloc[:, 1:5].set_axis([*NAMES, "status"], axis=1)
        return eyes, {"times": [NAMES[0], NAMES[2]], "events": [NAMES[1], "status"], "failed": 1}
    if widget == "DefaultRiskPanel":
        market = sc.credit.simulate_market(1200, 48, rng=1, portfolio=True)
        kept = (market["firm"] % 15 == 0) | market["event"].eq(1).groupby(market["firm"]).transform("any")
        names = dict(zip(("dtd", "market_return", "exposure"), NAMES, strict=True))
        table = market[kept].rename(columns=names).assign(firm=NAMES[0] + market["firm"].astype(str))
        return table, {"exposure": NAMES[2], "scenario": {NAMES[1]: -0.1}, "refits": 5}
    table = sc.datasets.load("pressure_vessels").set_axis(NAMES, axis=1)
    return table, dict(zip(("values", "event", "count"), NAMES, strict=True), failed=1)
