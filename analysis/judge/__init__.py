"""Apply the tests and scores of `analysis.stats` to a study."""
