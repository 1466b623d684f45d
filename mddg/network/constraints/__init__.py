"""Constraints that are rewritten into expressions and primitives, one family a file."""
