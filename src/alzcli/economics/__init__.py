"""Costs, QALYs and decisions. It takes arrays of counts, and knows no engine."""
