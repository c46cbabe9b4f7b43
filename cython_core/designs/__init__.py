"""The classical engineering design problems: their table, their formulas and their evaluator."""
