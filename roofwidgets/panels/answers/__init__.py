"""The sheet that keeps a student's answers, and the question that asks for a reason."""
