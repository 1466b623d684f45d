"""The meaning of a feature model, whichever format it is written in.

A reader parses its file into a `model.Module`, and `statement.add_model` states that in a network.
"""
