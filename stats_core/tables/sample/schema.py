"""The schema of a table that holds one sample."""

from stats_core.tables import rows
from stats_core.tables.recogniser import Schema
from stats_core.tables.sample import dated, laboratory, life_table, lists, returns, roles, suspicions
from stats_core.tables.sample.build import Samples, build

SAMPLE: Schema[Samples] = Schema(
    roles={
        "values": "values",
        "event": "status",
        "censored": "status",
        "count": "count",
        "entry": "age at entry",
        "lower": "lower end",
        "upper": "upper end",
        "inspected": "last seen working",
        "start": "start of service",
        "end": "end of service",
        "as_of": "date of the data, or age reached",
        "running": "units that did not fail",
        "suspensions": "number withdrawn",
        "at_risk": "number at risk",
        "returns": "returns",
        "limit": "limit of detection",
        "unit": "unit",
        "by": "groups",
    },
    options=("failed", "codes", "missing", "timing", "dayfirst"),
    steps=(
        rows.set_aside,
        rows.doubt_odd_rows,
        rows.doubt_voided_rows,
        lists.unstack,
        roles.take_given,
        roles.refuse_right_truncation,
        returns.find,
        lists.find,
        life_table.find_tallies,
        laboratory.find_qualifiers,
        roles.find_status,
        roles.find_count_and_entry,
        roles.find_bounds,
        dated.find,
        laboratory.find_limits,
        roles.find_values,
        roles.find_inspections,
        life_table.complete,
        laboratory.find_units,
        lists.doubt_notes,
    ),
    suspicions=suspicions.SUSPICIONS,
    build=build,
)
