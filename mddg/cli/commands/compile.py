"""Compile a model and save its diagram, which every other command then reads at once.

Several files are merged by variable name. An earlier output file is replaced only by a finished diagram.

  mddg compile cars.xml prices.xml -o cars.mddg
  mddg compile parts.csv --costs prices.csv -o parts.mddg
  mddg compile hard.cnf -o hard.mddg --time-limit 600 --memory-limit 8G
"""

import dataclasses
import importlib
import time
from argparse import ArgumentParser, Namespace

from mddg.api.diagram import engine_of
from mddg.cli.destination import check_outputs
from mddg.cli.models import add_query_flags, read_files
from mddg.cli.output import no_solution, print_json, report
from mddg.cli.valuations import add_costs, priced_diagram
from mddg.errors import InputError


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="OUT.mddg", help="the file to save")
    parser.add_argument(
        "--no-marginalize",
        action="store_true",
        help="with --project: leave out the costs and weights that need other variables, which is faster",
    )
    add_costs(parser)
    add_query_flags(parser)
    parser.usage = "%(prog)s MODEL... -o OUT.mddg [options]"


def run(options: Namespace) -> None:
    if options.output == "-":
        raise InputError("a diagram is saved to a file, not to standard output")
    check_outputs(options, options.output)
    model = read_files(options)
    # Loading the compiler is no part of the time reported.
    for module in ("mddg.api.compile", "mddg.cli.cluster", "mddg.cli.progress"):
        importlib.import_module(module)
    start = time.perf_counter()
    diagram = priced_diagram(model, options, marginalize=not options.no_marginalize)
    seconds = time.perf_counter() - start
    diagram.save(options.output)
    stats = diagram.stats
    if options.json:
        print_json(dataclasses.asdict(stats) | {"seconds": seconds, "engine": engine_of(diagram)})
    else:
        size = f"{stats.variables:,} variables, {stats.nodes:,} nodes, {stats.arcs:,} arcs"
        print(f"{options.output}: {size}, compiled in {seconds:.2f} s")
    if stats.variables and not stats.edges:
        report(f"warning: {no_solution(options)}")
