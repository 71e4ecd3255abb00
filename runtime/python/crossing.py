"""The state of a call from Python, and of the values that cross during it. `fxjit.api` fills in the first four structs.

A function of the bridge that fails leaves a Python exception, and gives null, UNSET or False. What is rare is left to
methods of a struct's `owner`. A reference to a Python object is borrowed, unless the function says that it is new.
"""

from typing import Annotated, cast

from ..machine import cpython
from ..machine.subset import Array, Bytes, Ptr, Raw, Struct, Word, address, inline, set_bytes, size_of, the
from ..memory.allocator import allocate, deallocate
from ..run.program import Program
from ..run.session import Session
from ..run.state import Run

KNOWN_CALLS = 16


class Python(Struct):
    """The types and objects that the bridge knows."""

    type_offset: int
    main_thread: int
    none: object
    true: object
    false: object
    bool_type: object
    float_type: object
    int_type: object
    str_type: object
    list_type: object
    tuple_type: object
    dict_type: object
    value_error: object
    memory_error: object
    interrupt: object
    object_type: object
    new_object: object  # The `tp_new` of `object`, which readies the place for attributes.
    empty_tuple: object
    error_type: object
    parts_type: object
    layout_name: object
    buffer_types: object  # A set of those whose buffers mean what they say.


class Target(Struct):
    """A step of a module. The tables of a later generation hold all that an earlier one's do."""

    program: Program
    generation: int
    step: Word


class Host(Struct):
    """What the calls to one program share."""

    owner: object
    latest: Target
    spare: Annotated[Array[int], 1]  # An idle run, which may be taken without the GIL.
    idle: Run  # The first of the others.
    takes_turns: int
    turn: object  # An RLock.
    session: Session
    global_count: int  # These four are for a new run.
    stack_size: int
    max_memory: int
    threads: int
    lends: int  # Nothing can keep an argument past its call, or change it meanwhile.
    hosted: object  # The list of what externals stand for.
    shapes: object  # A dict: for each layout of an Object, its kind, its validator, its hidden member and its names.
    layouts: object  # The other way: for each of the runtime's layouts, that of an Object and its names.
    new_array: object  # NumPy's `empty`.


class Callee(Struct):
    """A function that Python calls. It has a target for each fingerprint of the arguments."""

    owner: object
    host: Host
    most_arguments: int  # The owner sees to a call with more, with none, or with names.
    walked: int  # A bit for each argument that is only walked through.
    takes_views: int  # Of narrow elements.
    gives_arrays: int
    bears_errors: int  # Otherwise one that keeps a list from being an array is warned of.
    count_from_c: int
    target_from_c: Target
    known_count: int
    known: Annotated[Array[Raw], 2 * KNOWN_CALLS]


class Frame(Struct):
    """A container whose parts are crossing. Frames lie on the heap, so values may be nested to any depth."""

    outer: "Frame"
    theirs: object  # A reference of its own.
    ours: Word
    kind: int
    index: int
    count: int
    names: object  # Of an object's members.
    key: int  # It waits for its value.
    # On the way in.
    position: Annotated[Array[int], 1]
    detail: int
    is_mixed: int
    depth: int
    landmark: int
    # On the way out.
    mode: int
    is_own: int
    built_part: Word


class Crossing(Struct):
    callee: Callee
    run: Run
    target: Target
    theirs: object  # The value that is crossing, on each side.
    ours: Word
    frame: Frame
    kept: object  # A reference to the last value that nothing else may hold, such as a stand-in.
    loans: Bytes  # The buffers that it holds: see `arrays`.
    stack_limit: int  # The run's own, while the bridge works on its heap.
    has_rounded: int
    has_error: int


@inline
def null() -> object:
    return cast(object, 0)


@inline
def python_type(value: object) -> object:
    return cast(Ptr[object], address(value) + the(Python).type_offset)[0]


@inline
def new_reference(value: object) -> object:
    cpython.Py_IncRef(value)
    return value


@inline
def has_succeeded(result: object) -> bool:
    """For a new reference that is of no further use."""
    cpython.Py_DecRef(result)
    return address(result) != 0


def whole_from(result: object) -> int:
    """Of a new reference. It is 0 for null."""
    whole = cpython.PyLong_AsLongLong(result) if result else 0
    cpython.Py_DecRef(result)
    return whole


@inline
def whole_in_tuple(items: object, index: int) -> int:
    return cpython.PyLong_AsLongLong(cpython.PyTuple_GetItem(items, index))


@inline
def catch_up(run: Run, host: Host) -> None:
    latest = host.latest
    if latest.generation > run.generation:
        run.program, run.generation = latest.program, latest.generation


@inline
def pushed_frame(crossing: Crossing, kind: int, count: int) -> Frame:
    frame = cast(Frame, allocate(crossing.run, size_of(Frame)))
    set_bytes(frame, 0, size_of(Frame))
    frame.outer, frame.kind, frame.count, crossing.frame = crossing.frame, kind, count, frame
    return frame


@inline
def pop_frame(crossing: Crossing) -> None:
    frame = crossing.frame
    crossing.frame = frame.outer
    cpython.Py_DecRef(frame.theirs)
    deallocate(crossing.run, frame, size_of(Frame))
