"""The search behind the default solvers. docs/search.md gives the overview."""
