"""What holds for the whole suite.

With CI=true, a skipped test fails, so that a missing corpus, browser or peer cannot pass unnoticed.
A test that does not apply to this platform or build says so: its reason starts with `NOT_APPLICABLE`.

A case marked `long` repeats another with more seeds or a larger input, and runs only under `--long`.
"""

import gc
import os
import signal

import pytest

NOT_APPLICABLE = "does not apply"

# Nothing multiplies matrices, and each process would start a pool of threads when it imports NumPy.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def ctrl_c_raises():
    """OR-Tools leaves Ctrl-C set to kill the process, and a job in the background starts with it ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="also run the cases that are marked long")


def pytest_configure(config):
    config.addinivalue_line("markers", "long: repeats a test with more seeds or a larger input")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--long"):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("long")])
        items[:] = [item for item in items if not item.get_closest_marker("long")]


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """The modules and tests stay to the end, and each search for cycles among them takes half a second."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


def pytest_unconfigure():
    """Otherwise nanobind would report as leaks the native objects that frozen modules hold."""
    gc.unfreeze()


def _without_skip(report):
    is_skip = report.skipped and not hasattr(report, "wasxfail")
    if is_skip and os.environ.get("CI", "").lower() in ("true", "1"):
        reason = report.longrepr[2].removeprefix("Skipped: ")
        if not reason.startswith(NOT_APPLICABLE):
            report.outcome, report.longrepr = "failed", f"skipped, which CI=true does not allow: {reason}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _without_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _without_skip((yield))
