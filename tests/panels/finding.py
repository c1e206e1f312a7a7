"""Finds a panel's parts as a reader of the page would: by their labels, classes and order."""

from roofwidgets.widgets.controls import descendants
from roofwidgets.widgets.plot import Plot


def labelled(panel, label):
    """The first control with this label."""
    return next(each for each in descendants(panel) if getattr(each, "description", "") == label)


def of_class(panel, name):
    """The first widget with this CSS class."""
    return next(each for each in descendants(panel) if name in each._dom_classes)


def plots(panel):
    return [each for each in descendants(panel) if isinstance(each, Plot)]
