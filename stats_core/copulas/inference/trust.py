"""How far a copula's interval can be trusted, in a sentence, from docs/validation/copulas.md."""

#: The least and the greatest coverage of 95% intervals, in per cent, by method and target.
_MEASURED = {
    ("likelihood", "tau"): (94, 96),
    ("posterior", "tau"): (92, 96),
    ("wald", "y_given_x"): (93, 95),
}


def copula_trust(method: str, target: str) -> str:
    if (method, target) in _MEASURED:
        least, most = _MEASURED[method, target]
        return f"In our simulations with 40 to 200 pairs, such 95% intervals covered {least} to {most}%."
    return "It rests on large-sample theory; we have not measured its coverage for this quantity and method."
