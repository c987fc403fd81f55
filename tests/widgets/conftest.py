import pytest


@pytest.fixture
def opened():
    """Makes a widget, as in ``opened(ToleranceExplorer, data)``, and closes it after the test."""
    made = []

    def make(widget, *arguments, **settings):
        made.append(widget(*arguments, **settings))
        return made[-1]

    yield make
    for widget in made:
        widget.close()
        widget._engine.settle()
