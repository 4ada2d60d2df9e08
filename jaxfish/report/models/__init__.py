"""Each model's part of a report: `account(view)` gives the answer in a sentence and the plots."""
