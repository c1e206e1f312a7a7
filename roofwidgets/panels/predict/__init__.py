"""A question to answer before its panel appears."""

from .panel import Predict

__all__ = ["Predict"]
