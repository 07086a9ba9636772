"""The rules that give each vertex a list length."""

from psacert.planning.budgets import paper, tuned

# By the name of a budget rule, or of a baseline method.
RULES = {
    "paper": paper.paper,
    "exact": paper.exact,
    "tuned": tuned.tuned,
    "apst": paper.apst,
    "apst-proof": paper.apst_proof,
    "uniform": paper.uniform,
}
