import builtins
import errno
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import small_parts
from command_line import refused, run
from small_parts import (
    QUEENS,
    cliques,
    cliques_count,
    files_in,
    part_files,
    queens,
    redone,
    set_budget,
    solved,
    stored_reports,
    watch_reports,
)

import mddg
from mddg._native import compiler as native
from mddg.compiler.distributed import messages, planning
from mddg.compiler.topdown.plans import Plan
from mddg.compiler.topdown.run import TopDownRun
from mddg.errors import InputWarning
from mddg.formats.writers.xcsp3 import write


@pytest.fixture
def folder(tmp_path, monkeypatch):
    set_budget(monkeypatch, 100_000)
    return tmp_path / "checkpoint"


@pytest.fixture
def model(tmp_path):
    with open(tmp_path / "queens.xml", "w") as file:
        write(queens(10), file)
    return tmp_path / "queens.xml"


def dying(model, folder, name, write_number):
    arguments = ["compile", model, "-o", model.with_suffix(".mddg"), "--threads", 1, "--checkpoint", folder]
    script = [sys.executable, small_parts.__file__, name, write_number, *arguments]
    return subprocess.run(list(map(str, script)), capture_output=True, text=True, timeout=60), arguments


def test_a_run_killed_at_several_points_resumes_without_redoing_parts(model, folder):
    # An odd write is of a file not yet renamed, and the first is the plan's.
    for write_number in (1, 7, 6, 9):
        earlier = stored_reports(folder)
        result, arguments = dying(model, folder, "SIGKILL", write_number)
        assert result.returncode == -signal.SIGKILL
        assert not redone(earlier, stored_reports(folder)[len(earlier) :])
    earlier = stored_reports(folder)
    assert len(earlier) == 2 + 3 + 4 and solved(earlier)

    result = run(*arguments)
    assert (result.status, result.err) == (0, "")
    assert not redone(earlier, stored_reports(folder)[len(earlier) :])
    assert not list(folder.glob(".*"))
    diagram = mddg.load(model.with_suffix(".mddg"))
    assert diagram.count() == QUEENS[10]
    assert diagram.value_counts() == mddg.compile(queens(10)).value_counts()


def test_ctrl_c_gives_a_lower_bound_and_the_command_resumes(model, folder):
    result, arguments = dying(model, folder, "SIGINT", 20)
    assert result.returncode == 130
    assert 0 < int(result.stderr.split("at least ")[1].split()[0]) < QUEENS[10]
    assert run(*arguments).status == 0
    assert mddg.load(model.with_suffix(".mddg")).count() == QUEENS[10]


@pytest.mark.parametrize("threads", [1, 3])
def test_a_count_gets_further_after_each_time_limit(threads, folder, monkeypatch):
    def expire(reports):
        if len(reports) % 3 == 0:
            monkeypatch.setattr("mddg.compiler.limits.Limits.tick", limit_reached)

    def limit_reached(limits):
        raise mddg.LimitReached("the time limit was reached")

    watch_reports(monkeypatch, expire)
    bounds = []
    while len(bounds) < 100:
        monkeypatch.setattr("mddg.compiler.limits.Limits.tick", lambda limits: None)
        try:
            count = mddg.count(queens(10), checkpoint=folder, threads=threads)
            break
        except mddg.LimitReached as limit:
            bounds.append(limit.lower_bound)
    assert len(bounds) > 1 and bounds == sorted(bounds) and 0 < bounds[-1] <= count == QUEENS[10]


def test_a_finished_checkpoint_needs_no_search_with_or_without_an_executor(folder, monkeypatch):
    with ThreadPoolExecutor(2) as pool:
        first = mddg.compile(cliques(), checkpoint=folder, executor=pool)
    reports = watch_reports(monkeypatch)
    second = mddg.compile(cliques(), checkpoint=folder, threads=2)
    assert not reports and first.stats == second.stats
    assert second.count() == cliques_count()


def test_one_thread_gives_the_same_bytes(folder, tmp_path):
    for name in "ab":
        mddg.compile(cliques(), checkpoint=folder / name, threads=1).save(tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_a_heuristic_function_resumes(folder):
    for _ in range(2):
        diagram = mddg.compile(queens(8), checkpoint=folder, heuristic=lambda part: min(part.domains))
        assert diagram.count() == QUEENS[8]


DAMAGE = {
    "flipped": lambda data: data[:-9] + bytes([data[-9] ^ 1]) + data[-8:],
    "cut": lambda data: data[: len(data) // 2],
    "emptied": lambda data: b"",
}


@pytest.mark.parametrize(("position", "damage"), [(0, "flipped"), (2, "cut"), (-1, "emptied")])
def test_a_damaged_part_is_set_aside_and_compiled_again(position, damage, folder, monkeypatch):
    set_budget(monkeypatch, 20_000)
    mddg.compile(cliques(), checkpoint=folder, threads=1)
    victim = part_files(folder)[position]
    victim.write_bytes(damaged := DAMAGE[damage](victim.read_bytes()))
    with pytest.warns(InputWarning, match="damaged"):
        diagram = mddg.compile(cliques(), checkpoint=folder, threads=1)
    diagram.check()
    assert diagram.count() == cliques_count()
    assert [path.read_bytes() for path in folder.glob(f"damaged-*-{victim.name}")] == [damaged]
    assert not victim.exists()


def test_damage_to_the_first_split_spares_the_parts_below_it(folder, monkeypatch):
    mddg.count(queens(10), checkpoint=folder, threads=1)
    whole = sum(report.work for report in stored_reports(folder))
    part_files(folder)[0].unlink()
    reports = watch_reports(monkeypatch)
    assert mddg.count(queens(10), checkpoint=folder, threads=1) == QUEENS[10]
    assert 0 < sum(report.work for report in reports) < whole / 4


def test_a_damaged_plan_is_set_aside_and_made_again_and_still_guards_the_parts(folder, monkeypatch):
    mddg.compile(queens(9), checkpoint=folder, threads=1)
    (folder / "plan.mddg-checkpoint").write_bytes(b"?")
    with pytest.raises(mddg.InputError, match="another network"):
        mddg.compile(queens(8), checkpoint=folder)
    reports = watch_reports(monkeypatch)
    with pytest.warns(InputWarning, match="plan is damaged"):
        assert mddg.compile(queens(9), checkpoint=folder, threads=1).count() == QUEENS[9] and not reports
    assert [path.read_bytes() for path in folder.glob("damaged-*-plan.*")] == [b"?"]


def test_the_parts_of_a_lost_plan_are_kept_for_when_it_is_restored(folder, monkeypatch):
    mddg.count(queens(8), checkpoint=folder, threads=1)
    before, plan = files_in(folder), folder / "plan.mddg-checkpoint"
    plan.unlink()
    with monkeypatch.context() as patch, pytest.warns(InputWarning, match="another plan"):
        patch.setattr(planning.PlanChooser, "choose", choose_backwards)
        assert mddg.count(queens(8), checkpoint=folder, threads=1) == QUEENS[8]
    plan.write_bytes(before[plan])
    assert before.items() <= files_in(folder).items()
    reports = watch_reports(monkeypatch)
    with pytest.warns(InputWarning, match="another plan"):
        assert mddg.count(queens(8), checkpoint=folder, threads=1) == QUEENS[8] and not reports


def choose_backwards(chooser):
    order = np.arange(len(chooser.part.flat.sizes), dtype=np.int32)[::-1].copy()
    return chooser.add(TopDownRun(chooser.part, Plan(native.Rule.RANK, order, order)))


@pytest.mark.parametrize(
    ("name", "number"), [("plan", errno.EIO), ("part-000002", errno.EACCES), ("part-000003", errno.EMFILE)]
)
def test_a_file_that_cannot_be_read_stops_the_run_and_nothing_changes(
    name, number, model, folder, monkeypatch
):
    def failing_open(path, *arguments, real_open=open, **options):
        if isinstance(path, Path) and path.name.startswith(name):
            raise OSError(number, os.strerror(number))
        return real_open(path, *arguments, **options)

    assert run("count", model, "--checkpoint", folder, "--threads", 1).status == 0
    part_files(folder)[0].write_bytes(b"damaged")
    before = files_in(folder)
    monkeypatch.setattr(builtins, "open", failing_open)
    assert refused(run("count", model, "--checkpoint", folder), os.strerror(number), str(folder / name))
    assert files_in(folder) == before


def test_a_link_to_a_missing_disk_is_an_error_and_not_damage(folder):
    mddg.count(queens(6), checkpoint=folder, threads=1)
    link = part_files(folder)[0]
    link.unlink()
    link.symlink_to(folder / "unmounted" / link.name)
    with pytest.raises(mddg.InputError, match="No such file"):
        mddg.count(queens(6), checkpoint=folder)
    assert link.is_symlink()


def meanwhile(monkeypatch, owner, name, action):
    """Does `action`, as another process might, just before the first call of a function."""
    original = getattr(owner, name)

    def interrupted(*arguments):
        monkeypatch.setattr(owner, name, original)
        action()
        return original(*arguments)

    monkeypatch.setattr(owner, name, interrupted)


@pytest.mark.parametrize("has_links", [True, False])
def test_two_runs_that_start_together_work_under_the_first_plan(has_links, folder, monkeypatch):
    def no_link(*_):
        raise OSError(errno.EPERM, "no hard links")

    def other_run():
        with monkeypatch.context() as patch:
            patch.setattr(planning.PlanChooser, "choose", choose_backwards)
            assert mddg.count(queens(8), checkpoint=folder, threads=1) == QUEENS[8]
        written.update(files_in(folder))

    written = {}
    if not has_links:
        monkeypatch.setattr(os, "link", no_link)
    meanwhile(monkeypatch, planning.PlanChooser, "choose", other_run)
    assert mddg.count(queens(8), checkpoint=folder, threads=1) == QUEENS[8]
    assert files_in(folder) == written


def test_of_two_models_that_start_together_the_later_is_refused(folder, monkeypatch):
    meanwhile(monkeypatch, os, "link", lambda: mddg.count(queens(8), checkpoint=folder, threads=1))
    with pytest.raises(mddg.InputError, match="another network"):
        mddg.count(queens(6), checkpoint=folder, threads=1)
    reports = watch_reports(monkeypatch)
    assert mddg.count(queens(8), checkpoint=folder) == QUEENS[8] and not reports


def test_a_run_that_resumes_does_not_disturb_one_that_is_writing(folder, monkeypatch):
    def compiled():
        assert mddg.compile(queens(9), checkpoint=folder, threads=1).count() == QUEENS[9]

    def at_the_second_report(reports):
        if len(reports) == 2:
            meanwhile(monkeypatch, os, "link", compiled)

    set_budget(monkeypatch, 20_000)
    reports = watch_reports(monkeypatch, at_the_second_report)
    compiled()
    assert len(part_files(folder)) == len(reports) and len({report.stream for report in reports}) == 2
    compiled()


def test_a_diagram_being_saved_in_the_folder_is_left_alone(folder, monkeypatch):
    diagram = mddg.compile(queens(8), checkpoint=folder, threads=1)
    meanwhile(monkeypatch, os, "replace", lambda: mddg.compile(queens(8), checkpoint=folder))
    diagram.save(folder / "queens.mddg")
    assert mddg.load(folder / "queens.mddg").count() == QUEENS[8]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["count", "--given", "q0=1"], "another network"),
        (["count", "--project", "q0,q1"], "another network"),
        (["count", "--heuristic", "dom/wdeg"], "other options"),
        (["count", "--no-cache"], "other options"),
        (["solutions"], "other options"),
    ],
)
def test_a_foreign_checkpoint_is_refused_and_left_alone(arguments, cause, model, folder, monkeypatch):
    set_budget(monkeypatch, 10**9)
    assert run("count", model, "--checkpoint", folder).out == f"{QUEENS[10]}\n"
    before = files_in(folder)
    assert refused(run(*arguments, model, "--checkpoint", folder), cause, str(folder))
    assert files_in(folder) == before


def test_a_checkpoint_of_another_protocol_is_refused(folder, monkeypatch):
    mddg.count(queens(6), checkpoint=folder)
    monkeypatch.setattr(messages, "PROTOCOL", 99)
    with pytest.raises(mddg.InputError, match="another version"):
        mddg.count(queens(6), checkpoint=folder)
