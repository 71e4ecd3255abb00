"""The profiler. Only what a slow or noisy machine cannot change is asserted: counts, and where nearly all time goes."""

import json
import time

import pytest
from harness import INTERRUPTIBLE, command, finished, press_ctrl_c, read_until, spawn

WORK = """light: ?(n){for(0,n,0,?(a,i){a+sqrt(i)})};
heavy: ?(n){
  len(sort(tabulate(n,?(i){mod(i*7919,10007)}), ?(a,b){a<b}))+
  for(0,40*n,0,?(a,i){a+sin(i)})};
main: ?(args){light(1000)+heavy(num(head(args)))>0}
"""


def profiled(source, *words, tmp_path):
    (tmp_path / "main.fx").write_text(source)
    code, out, err = command("profile", "main.fx", "--json", *words, cwd=tmp_path)
    return code, out, json.loads(err)


def share(data, section, **wanted):
    return sum(row["seconds"] for row in data[section] if wanted.items() <= row.items()) / data["cpu_seconds"]


def test_time_in_the_library_and_in_libc_goes_to_the_users_line(tmp_path):
    code, out, data = profiled(WORK, 600_000, "--threads", 1, tmp_path=tmp_path)
    assert (code, out, data["threads"]) == (0, "_true\n", 1)
    assert share(data, "lines", line=3) + share(data, "lines", line=4) > 0.9
    assert share(data, "lines", line=4) > 0.3
    assert next(row for row in data["functions"] if row["name"] == "heavy")["total_seconds"] > 0.9 * data["cpu_seconds"]


def test_helpers_are_sampled_too(tmp_path):
    source = "work: ?(i){for(0,600000,i,?(a,j){a+sin(j)})};\nmain: ?(args){len(tabulate(100,work))}"
    _, out, data = profiled(source, "--threads", 2, tmp_path=tmp_path)
    assert (out, data["threads"] >= 2, share(data, "lines", line=1) > 0.9) == ("100\n", True, True)


def test_copies_and_allocations_by_place(tmp_path):
    source = """keep: ?(xs,i){at({set(xs,0,i),xs,0,0,0},mod(i,2))};
grow: ?(out,i){push(out,p{x:i,name:"p"})};
main: ?(args){len(for(0,100,range(0.5,1000),keep))+len(for(0,50000,{},grow))}"""
    _, _, data = profiled(source, tmp_path=tmp_path)
    assert [(row["line"], row["bytes"]) for row in data["copies"]] == [(1, 800_000)]
    assert data["allocations"][0]["line"] == 2
    assert data["allocations"][0]["count"] == pytest.approx(50_000, rel=0.02)


def test_the_guard_that_led_to_generic_code(tmp_path):
    source = "pick: ?(xs,a,i){\n  right(print(at(xs,i)),a)};\nmain: ?(args){for(0,1500,0,pick(range(0,0)+{}+{0}))}"
    _, _, data = profiled(source, tmp_path=tmp_path)
    worst = max(data["generic"], key=lambda row: row["failures"])
    assert (worst["line"], worst["column"], worst["reason"], worst["failures"]) == (2, 15, "at gives an error", 1499)


def test_the_text_and_the_page(tmp_path):
    (tmp_path / "main.fx").write_text(WORK + "// </script><b>\n; 'late'")
    code, _, err = command("profile", "main.fx", 200_000, "-o", "out.html", cwd=tmp_path)
    page = (tmp_path / "out.html").read_text()
    assert (code, "error: late" in err, "profile of main.fx" in err) == (1, True, True)
    assert (page.count("</script>"), "light: ?(n)" in page, "http" in page) == (1, True, False)


@pytest.mark.parametrize("path", ["missing/out.html", ".", "main.fx"])
def test_a_report_that_cannot_be_written_is_refused_before_the_run(path, tmp_path):
    (tmp_path / "main.fx").write_text('print("ran")')
    assert command("profile", "main.fx", "-o", path, cwd=tmp_path)[:2] == (2, "")


def test_it_reports_after_ctrl_c():
    source = 'loop: ?(i){loop(i+0.5)}; fputs("stderr","ready"); loop(0)'
    process = spawn("profile", "-e", source, **INTERRUPTIBLE)
    read_until(process.stderr.fileno(), b"ready")
    time.sleep(0.5)
    press_ctrl_c(process)
    code, _, err = finished(process)
    assert (code, "time by function" in err, " loop " in err) == (130, True, True)
