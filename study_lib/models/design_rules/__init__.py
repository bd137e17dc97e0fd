"""Standards and classical formulas, as yardsticks for computed results."""
