"""The Schrödinger-HJW lesson, and mixing by hand."""
