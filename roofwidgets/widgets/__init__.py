"""Parts that know no physics: controls, the plot view, the background runner and scripts."""
