"""The papers' claims, a file a paper, and the verdicts on them."""
