"""Counts how often each pass changes something, by looking at the code before and after it.

The counts are in shared memory, so they take in what is compiled in forks of this process.
"""

import mmap

from fxjit.specialize import pipeline
from fxjit.specialize.analysis import flats
from fxjit.specialize.analysis.editing import points_in

# The passes over flat core: where each is defined, and its name there.
ON_FLAT_CORE = {
    "short-circuits": (flats.ShortCircuiter, "short_circuit"),
    "scheduling": (flats.Scheduler, "schedule"),
    "fusion": (flats.Fuser, "fuse"),
    "counted-loops": (flats.Counter, "rewrite_as_for"),
    "terms": (flats.LoopSharer, "share_loops"),
    "forks": (flats.Forker, "add_forks"),
    "member-reads": (flats, "read_members_early"),
}


class PassCounts:
    def __init__(self, replace=setattr):
        self._names = [*ON_FLAT_CORE, *[each.name for each in pipeline.PASSES]]
        self._counts = memoryview(mmap.mmap(-1, 8 * len(self._names))).cast("q")
        for name, (owner, attribute) in ON_FLAT_CORE.items():
            replace(owner, attribute, self._counting(name, getattr(owner, attribute), flat_core_of))
        passes = [each._replace(run=self._counting(each.name, each.run, typed_core_of)) for each in pipeline.PASSES]
        replace(pipeline, "PASSES", tuple(passes))

    def _counting(self, name, transform, picture):
        def run(subject):
            before = picture(subject)
            result = transform(subject)
            self._counts[self._names.index(name)] += picture(subject) != before
            return result

        return run

    def by_name(self):
        return dict(zip(self._names, self._counts, strict=True))


def flat_core_of(subject):
    return [(point, [*point.operands]) for point in points_in(getattr(subject, "first", subject))]


def typed_core_of(routines):
    """Every field of every routine, block, node and variable. Generic code counts only by how much there is."""
    parts = []
    for routine in routines.specialised:
        parts += [routine, *routine.parameters]
        for block in routine.blocks():
            parts += [block, *block.parameters, *block.instructions, block.end]
            parts += [op.result for op in block.ops() if op.result]
    fields = [[*field] if type(field) is list else field for part in parts for field in vars(part).values()]
    return len(routines.plain), fields
