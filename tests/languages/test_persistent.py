"""The interpreter's lists, long strings and dicts against Python's own, with every old version kept and used again."""

import random

import pytest
from harness import run

from fxjit.interpreter import texts
from fxjit.interpreter.dicts import Dict, Entry
from fxjit.interpreter.lists import List


def some_version(pick, versions):
    return versions[-1] if pick.random() < 0.9 else pick.choice(versions)


@pytest.mark.parametrize("seed", range(6))
def test_lists(seed):
    pick, start = random.Random(seed), list(range([0, 31, 32, 33, 1024, 1100][seed]))
    versions = [(List.of(start[:]), start)]
    for step in range(1500):
        ours, theirs = some_version(pick, versions)
        more, index = [step] * pick.choice([1, 1, 1, 5, 40]), pick.randrange(len(theirs) or 1)
        first, last = pick.choice([0, 1, 9]), len(theirs) - pick.choice([0, 1, 9])
        choices = [(ours.extended([], more), theirs + more), (ours.extended(more, []), more + theirs)]
        if first < last:
            choices.append((ours.section(first, last), theirs[first:last]))
            choices.append((ours.stored(index, -step), [*theirs[:index], -step, *theirs[index + 1 :]]))
            assert ours.item(index) == theirs[index]
        versions.append(pick.choice(choices))
    assert all(ours.items() == theirs and len(ours) == len(theirs) for ours, theirs in versions)


@pytest.mark.parametrize("seed", range(3))
def test_dicts(seed):
    pick, versions = random.Random(seed), [(Dict.of([]), {})]
    for step in range(2000):
        (ours, theirs), key = some_version(pick, versions), float(pick.randrange(10 ** (seed + 1)))
        index = ours.locate(key)
        assert (index >= 0) == (key in theirs)
        if index >= 0 and pick.random() < 0.6:
            versions.append((ours.removed(index), {k: v for k, v in theirs.items() if k != key}))
        else:
            changed = ours.replaced(index, step) if index >= 0 else ours.inserted(Entry(key, key, step))
            versions.append((changed, theirs | {key: step}))
    assert all([entry[1:] for entry in ours.live()] == list(theirs.items()) for ours, theirs in versions)


def test_strings():
    pick, versions = random.Random(0), [(texts.string("aé" * 900), "aé" * 900)]
    for step in range(1500):
        (ours, theirs), more = some_version(pick, versions), f"{step}日" * pick.choice([1, 1, 1, 30])
        first, last = pick.choice([0, 1, 99]), len(theirs) - pick.choice([0, 1, 99])
        choices = [(texts.joined(ours, more), theirs + more), (texts.joined(more, ours), more + theirs)]
        choices += [(texts.section(ours, first, last), theirs[first:last])] * (first < last)
        wanted, (other, their_other) = str(pick.randrange(1500)), pick.choice(versions)
        assert texts.search(ours, wanted, 1) == theirs.find(wanted, 1)
        assert (texts.is_less(ours, other), texts.is_equal(ours, other)) == (
            theirs < their_other,
            theirs == their_other,
        )
        versions.append(pick.choice(choices))
    assert all(str(ours) == theirs for ours, theirs in versions)


def test_a_long_string_is_a_string_like_any_other(engine):
    source = """s: for(0,700,"",?(s,i){s+"1"}); t: tail("0"+s);
        {type(t), s=t, same({s},{t}), get(dict({{s,1}}),t), has(dict({{{s},1}}),{t}), len(show(t)), num(t), s<t,
        len(message(error(t)+error(s))), len(split(t,"11")), ord(last(t)), len(message(fgets(t)))>700}"""
    assert run(source, engine) == (0, '{"_str",_true,_true,1,_true,702,_inf,_false,700,351,49,_true}\n', "")
