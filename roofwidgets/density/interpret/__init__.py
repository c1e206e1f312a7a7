"""What an array holds, to judge by its shape, its name and its labels. A Qobj needs none of it."""
