"""The views of a tolerance interval, and of tolerance factors."""

from stats_core.plots.views import Builder
from stats_core.tolerance.plots import interval, plane, repeated, sizes

FACTOR_VIEWS: dict[str, Builder] = {
    "interval": interval.over_standard_density,
    "plane": plane.plane,
    "sizes": sizes.sizes,
    "repeated": repeated.repeated,
}
VIEWS: dict[str, Builder] = FACTOR_VIEWS | {"interval": interval.over_data, "families": interval.families}
ORDER_VIEWS: dict[str, Builder] = {"interval": interval.over_order_statistics}
