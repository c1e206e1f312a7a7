"""The roof as geometry."""
