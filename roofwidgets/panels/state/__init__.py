"""The panel in which a state is built or brought."""
