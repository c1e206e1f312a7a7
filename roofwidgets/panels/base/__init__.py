"""What a Panel is: its base classes, and the subject that it is about."""
