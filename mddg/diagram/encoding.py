"""A graph and its variable map as the bytes of a `.mddg` file (docs/file-format.md), and back."""

from __future__ import annotations

import dataclasses
import hashlib
from fractions import Fraction
from typing import Any

import msgpack
import numpy as np

from mddg.diagram import MAGIC
from mddg.diagram.checker import check
from mddg.diagram.graph import Graph, LeftOut, Objective, Value, VariableMap, Weights
from mddg.errors import InputError

VERSION = 1

_LONGEST_HEADER = 128
_INTEGER, _FRACTION = 1, 2
_ARRAY_TYPES = {field.name: "<u4" for field in dataclasses.fields(Graph)} | {"node_variable": "<i4"}
# These fields of a `VariableMap` are saved under their own names, and left out when they are empty.
_OPTIONAL_MAPS = ("refused_attributes", "tree")


def encode(graph: Graph, variable_map: VariableMap) -> bytes:
    # Variables share their domains, which may be long, so each is hashed once.
    numbering: dict[tuple[Value, ...], int] = {}
    distinct = {id(domain): domain for domain in variable_map.domains}
    number = {key: numbering.setdefault(domain, len(numbering)) for key, domain in distinct.items()}
    arrays = {name: np.ascontiguousarray(getattr(graph, name), kind) for name, kind in _ARRAY_TYPES.items()}
    body = _pack(
        {
            "graph": {name: array.view(np.uint8).data for name, array in arrays.items()},
            "names": variable_map.names,
            "domains": list(numbering),
            "variable_domain": np.array(
                [number[id(domain)] for domain in variable_map.domains], "<u4"
            ).tobytes(),
            "unconstrained": variable_map.unconstrained,
            "objective": variable_map.objective and _objective_fields(variable_map.objective),
            "weights": variable_map.weights and vars(variable_map.weights),
            "attributes": {
                attribute: {name: dict(costs) for name, costs in by_name.items()}
                for attribute, by_name in variable_map.attributes.items()
            },
        }
        | _projection_fields(variable_map)
        | {key: dict(held) for key in _OPTIONAL_MAPS if (held := getattr(variable_map, key))}
    )
    return b"".join([MAGIC, _pack(VERSION), _pack(len(body)), _pack(hashlib.sha256(body).digest()), body])


def _objective_fields(objective: Objective) -> dict[str, object]:
    fields = {key: getattr(objective, key) for key in ("costs", "offset", "maximize", "bound")}
    return fields | ({"opposite": _objective_fields(objective.opposite)} if objective.opposite else {})


def _projection_fields(variable_map: VariableMap) -> dict[str, object]:
    """The optional keys, which only projections need."""
    fields: dict[str, object] = {}
    if attributes := variable_map.projected_attributes:
        fields["projected_attributes"] = {name: _objective_fields(attributes[name]) for name in attributes}
    if variable_map.left_out != LeftOut():
        fields["left_out"] = vars(variable_map.left_out)
    if variable_map.weight_table_variables is not None:
        fields["weight_table_variables"] = variable_map.weight_table_variables
    return fields


def decode(data: bytes) -> tuple[Graph, VariableMap]:
    """What `encode` was given. Anything else than a whole, sound diagram raises `InputError`."""
    body = _verified_body(data)
    try:
        graph, variable_map = _from_fields(_unpack(body))
    except KeyError as error:
        raise InputError(f"the diagram is malformed: it lacks the field {error}") from None
    except (ValueError, TypeError, IndexError, ZeroDivisionError, msgpack.UnpackException) as error:
        raise InputError(f"the diagram is malformed: {error or 'it is not msgpack'}") from None
    check(graph, variable_map)
    return graph, variable_map


def _verified_body(data: bytes) -> memoryview:
    if not (data.startswith(MAGIC) or MAGIC.startswith(data)):
        raise InputError("this is not a saved diagram: it does not start as a .mddg file does")
    header = msgpack.Unpacker(max_buffer_size=1 << 16)
    header.feed(data[len(MAGIC) : _LONGEST_HEADER])
    try:
        version = header.unpack()
        if type(version) is int and version > VERSION:
            raise InputError(
                f"the file is in format version {version}, which is newer than the version {VERSION} "
                "that this mddg reads: upgrade mddg"
            )
        length, checksum = header.unpack(), header.unpack()
    except InputError:
        raise
    except msgpack.OutOfData:
        raise InputError("the file is truncated or damaged: its header is incomplete") from None
    except (ValueError, TypeError, msgpack.UnpackException):
        raise InputError("the file is damaged: its header cannot be read") from None
    if type(version) is not int or version != VERSION or type(length) is not int:
        raise InputError("the file is damaged: its header has no valid version and length")
    body = memoryview(data)[len(MAGIC) + header.tell() :]
    if len(body) < length:
        raise InputError(f"the file is truncated: {length - len(body):,} bytes are missing")
    if len(body) != length or hashlib.sha256(body).digest() != checksum:
        raise InputError("the file is damaged or was altered: its checksum does not match")
    return body


def _from_fields(fields: Any) -> tuple[Graph, VariableMap]:
    graph = Graph(**{name: np.frombuffer(fields["graph"][name], kind) for name, kind in _ARRAY_TYPES.items()})
    domains = tuple(map(_array, _array(fields["domains"])))
    numbers = np.frombuffer(fields["variable_domain"], "<u4")
    objective, weights = fields["objective"], fields["weights"]
    left_out = fields.get("left_out", vars(LeftOut()))
    in_tables = fields.get("weight_table_variables")
    if weights is not None:
        weights = Weights(_array(weights["weights"]), weights["scale"])
    return graph, VariableMap(
        _array(fields["names"]),
        tuple(np.fromiter(domains, object, len(domains))[numbers].tolist()),
        None if objective is None else _objective(objective),
        weights,
        _array(fields["unconstrained"]),
        fields["attributes"],
        {name: _objective(own) for name, own in dict(fields.get("projected_attributes", {})).items()},
        LeftOut(left_out["objective"], left_out["weights"], _array(left_out["attributes"])),
        weight_table_variables=None if in_tables is None else _array(in_tables),
        **{key: fields[key] for key in _OPTIONAL_MAPS if key in fields},
    )


def _objective(fields: Any) -> Objective:
    def one_sense(own: Any) -> Objective:
        return Objective(_array(own["costs"]), own["offset"], own["maximize"], own["bound"])

    opposite = one_sense(fields["opposite"]) if "opposite" in fields else None
    return dataclasses.replace(one_sense(fields), opposite=opposite)


def _array(item: object) -> tuple[Any, ...]:
    if type(item) is not tuple:
        raise TypeError(f"expected an array, and found {type(item).__name__}")
    return item


def _pack(item: object) -> bytes:
    packed: bytes = msgpack.packb(item, default=to_extension, unicode_errors="surrogatepass")
    return packed


def _unpack(data: memoryview) -> Any:
    return msgpack.unpackb(
        data, use_list=False, strict_map_key=False, ext_hook=from_extension, unicode_errors="surrogatepass"
    )


def _signed_bytes(integer: int) -> bytes:
    return integer.to_bytes(integer.bit_length() // 8 + 1, "little", signed=True)


def to_extension(number: object) -> object:
    if isinstance(number, int):
        return msgpack.ExtType(_INTEGER, _signed_bytes(number))
    if isinstance(number, Fraction):
        numerator = _signed_bytes(number.numerator)
        size = len(numerator).to_bytes(4, "little")
        return msgpack.ExtType(_FRACTION, size + numerator + _signed_bytes(number.denominator))
    raise TypeError(f"a diagram cannot hold {number!r}")


def from_extension(code: int, data: bytes) -> int | Fraction:
    if code == _INTEGER:
        return int.from_bytes(data, "little", signed=True)
    if code == _FRACTION:
        border = 4 + int.from_bytes(data[:4], "little")
        return Fraction(
            *(int.from_bytes(part, "little", signed=True) for part in (data[4:border], data[border:]))
        )
    raise ValueError(f"extension type {code} is unknown")
