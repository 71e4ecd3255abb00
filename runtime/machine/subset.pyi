# The subset of Python that the runtime is written in, and the machine operations that it can use.
#
# `int` is a wrapping 64-bit integer whose `//` and `%` truncate, `float` a double, and `bool` one bit. A value of
# a `Struct` class is a pointer to one; fields lie in the order declared, after those of the base class.
# `typing.cast` converts between pointers, and from an int to a pointer. A bytes literal is a C string.
# Statements are assignments, `if`, `while`, `for` over `range`, `break`,
# `continue`, `return` and calls. A name that is assigned only once must be assigned on every path to its uses.

from collections.abc import Callable
from typing import Generic, Literal, TypeAlias, TypeVar

_T = TypeVar("_T")

# Narrow integers exist in memory only, and widen to `int` when they are read.
U8: TypeAlias = int
U16: TypeAlias = int
U32: TypeAlias = int
I32: TypeAlias = int

# Any Fx value; see values/layout.py.
Word: TypeAlias = int

# Memory of one type is taken never to overlap that of another, nor one field another. Raw memory may overlap any.
Raw: TypeAlias = int

# Whether this is the runtime that counts live objects and poisons freed ones.
CHECKING: bool

# Whether this is the runtime that takes samples for the profiler.
PROFILING: bool

IS_X86: bool
IS_WINDOWS: bool

class Struct: ...

class Ptr(Generic[_T]):
    def __getitem__(self, index: int) -> _T: ...
    def __setitem__(self, index: int, value: _T) -> None: ...
    def __add__(self, elements: int) -> Ptr[_T]: ...

# Elements that lie inside a struct: `Annotated[Array[T], n]` of them, or any number at its end.
class Array(Ptr[_T]): ...

Bytes: TypeAlias = Ptr[U8]

# A function is called out of line, unless it is marked to be inlined. A cold one is on a rare path.
def inline(function: _T) -> _T: ...
def cold(function: _T) -> _T: ...

# Saves whatever general registers it uses, so a loop that may call it now and then loses none of its own.
def keeps_registers(function: _T) -> _T: ...

# Called from outside, under its own name and by the C convention.
def exported(function: _T) -> _T: ...

# What the optimiser may take for granted of a function that specialised code calls. One without this may do anything.
# `fxjit/specialize/ir/operations.py` says what each word means.
def op(
    does: str,
    *,
    proves: Literal["fits", "packed", "exact", "own", "regular"] = ...,
    index: int = ...,
    keeps: int = ...,
    unless: str = ...,
    usually: tuple[int, bool] = ...,
    by_reciprocal: str = ...,
) -> Callable[[_T], _T]: ...

# Defined by LLVM instructions: `$0` is the first argument, `$t` starts a temporary, and the last line is the result.
def llvm(*lines: str) -> Callable[[_T], _T]: ...

# Defined by x86-64 instructions, which get pointers in rdx and rsi, give rax, and may change any other register.
def assembly(*lines: str) -> Callable[[_T], _T]: ...

# LLVM's attributes for a function of a library's.
def extern(attributes: str) -> Callable[[_T], _T]: ...
def size_of(struct: type[Struct]) -> int: ...

# An immortal Fx string.
def literal(text: str) -> Word: ...

# The process's one zeroed instance of a struct.
def the(struct: type[_T]) -> _T: ...

# Bytes on the stack, until the function returns.
def scratch(size: int) -> Bytes: ...
@llvm("ptrtoint ptr $0 to i64")
def address(pointer: object) -> int: ...
@llvm("call i1 @llvm.expect.i1(i1 $0, i1 false)")
def unlikely(condition: bool) -> bool: ...
@llvm("call void @llvm.assume(i1 $0)")
def assume(condition: bool) -> None: ...
@llvm("$tp = call ptr @llvm.stacksave.p0()", "ptrtoint ptr $tp to i64")
def stack_pointer() -> int: ...

# Nothing, but LLVM may not take the function that it is in to be free of effects.
@llvm("call void @llvm.sideeffect()")
def side_effect() -> None: ...
@llvm("call fastcc i64 $0(ptr $1, i64 $2, i64 0)")
def call_entry(entry: Bytes, run: Struct, site: int) -> Word: ...
@llvm("call fastcc i64 $0(ptr $1, i64 $2)")
def call_hook(function: object, run: Struct, argument: int) -> Word: ...
@llvm("call ptr $0(ptr $1, ptr $2, ptr null)")
def call_constructor(constructor: object, kind: object, arguments: object) -> object: ...
@llvm("call i64 $0(ptr $1)")
def call_host_function(function: object, argument: Struct) -> int: ...
@llvm("$tn = trunc i64 $1 to i32", "call void $0(i32 $tn, ptr $2, ptr $3)")
def call_handler(handler: object, number: int, details: object, context: object) -> None: ...

# Each saves a context (see `contexts`). The first goes on from another. The second gives 0, and later not 0.
@assembly(
    "lea 1f(%rip), %rax; mov %rax, (%rdx); mov %rsp, 8(%rdx); mov %rbp, 16(%rdx)",
    "mov 8(%rsi), %rsp; mov 16(%rsi), %rbp; mov 24(%rsi), %rdi; mov (%rsi), %rax; jmp *%rax; 1:",
)
def switch_x86(own: Struct, other: Struct) -> int: ...
@assembly("lea 1f(%rip), %rax; mov %rax, (%rdx); mov %rsp, 8(%rdx); mov %rbp, 16(%rdx); xor %eax, %eax; 1:")
def mark_x86(own: Struct) -> int: ...

# Windows keeps the bounds of a thread's stack in the block that gs points to. On the same stack they stay, since
# it may have grown.
@assembly(
    "mov %gs:8, %rax; mov %rax, 32(%rdx); mov %gs:16, %rax; mov %rax, 40(%rdx)",
    "mov %gs:0x1478, %rax; mov %rax, 48(%rdx)",
)
def note_stack_windows(own: Struct) -> int: ...
@assembly(
    "lea 1f(%rip), %rax; mov %rax, (%rdx); mov %rsp, 8(%rdx); mov %rbp, 16(%rdx)",
    "mov 48(%rsi), %rax; cmp %gs:0x1478, %rax; je 2f; mov %rax, %gs:0x1478",
    "mov 32(%rsi), %rax; mov %rax, %gs:8; mov 40(%rsi), %rax; mov %rax, %gs:16; 2:",
    "mov 8(%rsi), %rsp; mov 16(%rsi), %rbp; mov 24(%rsi), %rcx; mov (%rsi), %rax; jmp *%rax; 1:",
)
def switch_windows(own: Struct, other: Struct) -> int: ...

# The address of code that pops a handler's details, the handler and where to go on. It calls that as Windows would, and
# leaves every register as it was, but for 128 more bytes of stack.
# 231 chooses all the vector registers, and xsave wants a header of zeros.
@assembly(
    "lea 1f(%rip), %rax; jmp 2f; 1: pushfq; push %rax; push %rcx; push %rdx; push %r8; push %r9; push %r10; push %r11",
    "push %rbp; mov %rsp, %rbp; cld; lea -2752(%rsp), %rsp; and $$-64, %rsp; xor %edx, %edx",
    "mov %rdx, 512(%rsp); mov %rdx, 520(%rsp); mov %rdx, 528(%rsp); mov %rdx, 536(%rsp)",
    "mov %rdx, 544(%rsp); mov %rdx, 552(%rsp); mov %rdx, 560(%rsp); mov %rdx, 568(%rsp)",
    "mov $$(231), %eax; xsave64 (%rsp); lea -64(%rsp), %rsp; xor %ecx, %ecx; mov 72(%rbp), %rdx; call *80(%rbp)",
    "mov $$(231), %eax; xor %edx, %edx; xrstor64 64(%rsp); mov %rbp, %rsp; pop %rbp",
    "pop %r11; pop %r10; pop %r9; pop %r8; pop %rdx; pop %rcx; pop %rax; popfq; lea 16(%rsp), %rsp; ret $$(128); 2:",
)
def interruption_windows() -> int: ...
@llvm("call void @llvm.memcpy.p0.p0.i64(ptr $0, ptr $1, i64 $2, i1 false)")
def copy_bytes(target: object, source: object, size: int) -> None: ...
@llvm("$tb = trunc i64 $1 to i8", "call void @llvm.memset.p0.i64(ptr $0, i8 $tb, i64 $2, i1 false)")
def set_bytes(target: object, byte: int, size: int) -> None: ...
@llvm("load i64, ptr $0, align 1")
def eight_bytes(source: Bytes) -> int: ...
@llvm("$tw = load i32, ptr $0, align 1", "zext i32 $tw to i64")
def four_bytes(source: Bytes) -> int: ...
@llvm("call i64 @llvm.ctpop.i64(i64 $0)")
def count_ones(bits: int) -> int: ...
@llvm("call i64 @llvm.cttz.i64(i64 $0, i1 false)")
def count_trailing_zeros(bits: int) -> int: ...
@llvm("call i64 @llvm.ctlz.i64(i64 $0, i1 false)")
def count_leading_zeros(bits: int) -> int: ...
@llvm("call i64 @llvm.bswap.i64(i64 $0)")
def reversed_bytes(bits: int) -> int: ...

# In 32 bits, which LLVM keeps them in from one operation to the next.
@llvm("$ta = trunc i64 $0 to i32", "$tb = trunc i64 $1 to i32", "$tc = add i32 $ta, $tb", "sext i32 $tc to i64")
def wrapping_sum(left: int, right: int) -> int: ...
@llvm("$ta = trunc i64 $0 to i32", "$tb = trunc i64 $1 to i32", "$tc = sub i32 $ta, $tb", "sext i32 $tc to i64")
def wrapping_difference(left: int, right: int) -> int: ...
@llvm("$ta = trunc i64 $0 to i32", "$tb = trunc i64 $1 to i32", "$tc = mul i32 $ta, $tb", "sext i32 $tc to i64")
def wrapping_product(left: int, right: int) -> int: ...

# Takes from the count in a header, atomically, and gives what it was.
@llvm("$ta = trunc i64 $1 to i32", "$tc = atomicrmw sub ptr $0, i32 $ta monotonic", "sext i32 $tc to i64")
def count_down(block: Struct, amount: int) -> int: ...

# For a number that another thread may change: LLVM does not move the read out of a loop.
@llvm("load volatile i64, ptr $0")
def read_afresh(number: Ptr[int]) -> int: ...

# Gives what the number was.
@llvm("atomicrmw add ptr $0, i64 $1 monotonic")
def add_atomically(number: Ptr[int], amount: int) -> int: ...
@llvm("atomicrmw xchg ptr $0, i64 $1 acq_rel")
def exchange_atomically(number: Ptr[int], new: int) -> int: ...

# Only if the number is as expected, and says whether it was.
@llvm("$tp = cmpxchg ptr $0, i64 $1, i64 $2 acq_rel monotonic", "extractvalue {i64, i1} $tp, 1")
def replace_atomically(number: Ptr[int], expected: int, new: int) -> bool: ...
@llvm("$tp = call ptr @llvm.frameaddress.p0(i32 0)", "ptrtoint ptr $tp to i64")
def frame_pointer() -> int: ...
@llvm("bitcast double $0 to i64")
def bits_of(number: float) -> int: ...
@llvm("bitcast i64 $0 to double")
def from_bits(bits: int) -> float: ...
@llvm("$tw = trunc i64 $0 to i32", "$ts = bitcast i32 $tw to float", "fpext float $ts to double")
def single_from_bits(bits: int) -> float: ...
@llvm("uitofp i64 $0 to double")
def unsigned_to_float(whole: int) -> float: ...

# Any int at all if the number does not fit.
@op("total")
@llvm("$ti = fptosi double $0 to i64", "freeze i64 $ti")
def truncated(number: float) -> int: ...
@llvm("$ti = fptosi double $0 to i32", "sext i32 $ti to i64")  # It must fit 32 bits.
def small_truncated(number: float) -> int: ...
@op("cheap")
@llvm("icmp ult i64 $0, $1")
def unsigned_less(left: int, right: int) -> bool: ...
@llvm("lshr i64 $0, $1")
def unsigned_shift(value: int, count: int) -> int: ...
@llvm(
    "$ta = zext i64 $0 to i128",
    "$tb = zext i64 $1 to i128",
    "$tc = mul i128 $ta, $tb",
    "$td = lshr i128 $tc, 64",
    "trunc i128 $td to i64",
)
def high_product(left: int, right: int) -> int: ...
@op("quotient", by_reciprocal="quotient_by")
@llvm("udiv i64 $0, $1")
def unsigned_quotient(dividend: int, divisor: int) -> int: ...
@op("remainder", by_reciprocal="remainder_by")
@llvm("urem i64 $0, $1")
def unsigned_remainder(dividend: int, divisor: int) -> int: ...
@op("total")
@llvm("select i1 $0, i64 $1, i64 $2")
def choose(condition: bool, if_true: int, if_false: int) -> int: ...

# For a condition that follows no pattern: LLVM keeps these from becoming branches.
@op("cheap")
@llvm("select i1 $0, i64 $1, i64 $2, !unpredictable !{}")
def select_int(condition: bool, if_true: int, if_false: int) -> int: ...
@op("cheap")
@llvm("select i1 $0, double $1, double $2, !unpredictable !{}")
def select_float(condition: bool, if_true: float, if_false: float) -> float: ...

# Likewise, but LLVM cannot see a `max` or a `min` in it, of which it would make a branch after all.
@op("cheap")
@llvm("$tc = freeze i1 $0", "select i1 $tc, i64 $1, i64 $2, !unpredictable !{}")
def select_blindly(condition: bool, if_true: int, if_false: int) -> int: ...
@op("cheap")
@llvm("select i1 $0, i1 $1, i1 $2")
def select_flag(condition: bool, if_true: bool, if_false: bool) -> bool: ...

# Arithmetic that is known not to wrap, which lets LLVM reason about loops.
@op("cheap")
@llvm("add nsw i64 $0, $1")
def int_add(left: int, right: int) -> int: ...
@op("cheap")
@llvm("sub nsw i64 $0, $1")
def int_subtract(left: int, right: int) -> int: ...
@op("total")
@llvm("mul nsw i64 $0, $1")
def int_multiply(left: int, right: int) -> int: ...
@llvm("$tp = call {i64, i1} @llvm.smul.with.overflow.i64(i64 $0, i64 $1)", "extractvalue {i64, i1} $tp, 1")
def product_wraps(left: int, right: int) -> bool: ...
@op("cheap")
@llvm("call double @llvm.fabs.f64(double $0)")
def absolute(number: float) -> float: ...
@op("total")
@llvm("call double @llvm.floor.f64(double $0)")
def floor(number: float) -> float: ...
@op("total")
@llvm("call double @llvm.ceil.f64(double $0)")
def ceil(number: float) -> float: ...
@op("total")
@llvm("call double @llvm.trunc.f64(double $0)")
def trunc(number: float) -> float: ...
@op("total")
@llvm("call double @llvm.round.f64(double $0)")
def nearest(number: float) -> float: ...
@op("total")
@llvm("call double @llvm.sqrt.f64(double $0)")
def sqrt(number: float) -> float: ...
@llvm("call double @llvm.copysign.f64(double $0, double $1)")
def with_sign_of(number: float, sign: float) -> float: ...
