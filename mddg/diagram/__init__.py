"""The compiled graph as flat arrays, its checker and its file format."""

# How a saved diagram starts: in msgpack, an array of five items and the first of them. It is here so that
# telling a diagram from a model imports neither msgpack nor hashlib.
MAGIC = b"\x95\xacmddg-diagram"
