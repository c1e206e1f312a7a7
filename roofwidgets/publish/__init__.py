"""Records what widgets show on a grid of their controls, for player.js to replay.

A panel only lists its `inputs`. `recorder` tries them from a `snapshot`, `frames` writes down
what shows each time, and `page` wraps that in HTML.
"""
