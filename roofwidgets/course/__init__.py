"""The lessons' questions, which are kept out of the notebooks so that no cell gives an answer away.

Each is a `functools.partial` that lacks only what the notebook has: the sheet, and a panel to
reveal. Students keep their copies of the notebooks, so a name here must not change its meaning.
"""
