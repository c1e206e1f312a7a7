"""A question to answer before its panel appears."""
