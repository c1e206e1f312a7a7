"""Every panel, one to a tab."""
