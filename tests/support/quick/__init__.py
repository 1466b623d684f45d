"""Trials on networks so small that hundreds run in a second. Start with trials.py."""
