"""The ways in which a column that is not used could change a sample."""

from stats_core.tables.sample.suspicions import labels, measures, tallies

#: Where two weigh the same, the earlier is asked about first.
SUSPICIONS = (
    labels.STATUS,
    tallies.AT_RISK,
    tallies.SURVIVORS,
    tallies.SUSPENSIONS,
    tallies.COUNT,
    tallies.CURVE,
    measures.AS_OF,
    measures.RUNNING,
    measures.WITHDRAWN,
    measures.RIVAL,
    measures.ENTRY,
    measures.INSPECTED,
    labels.GROUPS,
    labels.REPEATS,
)
