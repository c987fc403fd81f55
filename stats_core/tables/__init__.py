"""From a file to a table, and from a table to data, with every column and row accounted for.

`files` makes a DataFrame. `recogniser` gives its columns their roles, led by the schema for one kind of
table: `sample`, `pairs`, `claims` or `panel`. `cells` reads what is written in a column.
"""
