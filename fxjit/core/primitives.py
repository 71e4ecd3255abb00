"""The table of primitives: what the library cannot say in Fx.

A row here has one function of its name in `fxjit/interpreter` and one in `runtime/`. A primitive checks
nothing: the library calls it only with arguments of the kinds in its row, and with indexes in range.

Kinds are `any`, `num`, `int` (a whole number), `flag` (`_true` or `_false`), `bool`, `str`, `list`, `seq`
(a string or a list), `dict`, `err`, `cell`, `int32` and `u64`. A `!` marks an argument that the primitive uses up,
and so may change in place. After the result come the row's traits:

    effect   must run, and in order
    unseen   but that only concerns how a value is made, so the program cannot tell when it ran
    world    reaches outside the program
    loops    calls its first argument, a loop, on a first index, a last and a list
    placed   is told the place of the user's expression, to blame for an error
    fails    always gives an error or ends the run, so a branch that ends in it is rare
    lends    the result is a part of the first argument, and lives as long as that does

It may also have those of a function of the library (`traits.py`).

`error_about` makes an error whose message is the pattern with what `show` gives for a detail in place of each `%`.

`excuse` marks an error as no slip, if it is the right side of an `&` whose left side is a boolean other than `_true`.

A byte string has a character below 256 for each byte. `encode` gives one, in UTF-8. `valid_prefix` says how much of one
is text, and `decode` gives that, in encoding 0 for UTF-8, 1 for UTF-16 with the low byte first, or 2 with the high one.

`open_input` and `read_chunk` take what their errors start with, and a path. The latter reads from the file that was
opened last, at least so many bytes unless that ends first.

`holds_numbers` may miss a list of numbers, and so only picks a quicker way.

`is_few` is true only where the compiler has a short list in registers, and a function without loops to call on it.

`beat`, `poll` and `has_idle_core` are false in a clone, which leaves to generic code any call in which they are not.

`catches` is `is_err`, and also tells the compiler that here an error is an ordinary outcome.

The last seven rows give back their argument, and speak only to the compiler:

    rare         a branch that ends in it is left to generic code
    generic      the function is called as an unknown one, so nothing is specialised for the call
    specialised  likewise, but the function gets one clone, for any arguments
    as_numbers   the list holds only numbers
    up_to        a clone that is given this count should take any smaller one too
    loop_bound   a whole number here is probably no larger than a length can be
    loose_bound  likewise, and a clone that is given it should take any smaller one too
"""

from fxjit.core.record import record

TABLE = """
is_num          any -> flag
is_str          any -> flag
is_err          any -> flag
is_bool         any -> flag
is_list         any -> flag
is_func         any -> flag
is_dict         any -> flag
is_int32        any -> flag
is_u64          any -> flag
is_big          any -> flag
catches         any -> flag
type_name       any -> str
show            any -> str
same            any any -> flag

error           str! -> err             placed fails
error_about     str! any! any! -> err   placed fails
leftmost_error  list -> any             lends
or_error        any! str! -> err        placed fails
first_error     any! any! -> any
bind            err! err! -> err
excuse          any err! -> err
unexcuse        err! -> err
message         err -> str              lends

bool_not        bool -> bool
bool_and        bool bool -> bool
bool_or         bool bool -> bool
bool_equal      bool bool -> flag

add             num num -> num
subtract        num num -> num
multiply        num num -> num
divide          num num -> num
power           num num -> num          calls_c
modulo          num num -> num
negate          num -> num
less            num num -> flag
at_most         num num -> flag
equal           num num -> flag
absolute        num -> num
floor           num -> num
ceil            num -> num
trunc           num -> num
nearest         num -> num
sqrt            num -> num
exp             num -> num              calls_c
log             num -> num              calls_c
sin             num -> num              calls_c
cos             num -> num              calls_c
tan             num -> num              calls_c
asin            num -> num              calls_c
acos            num -> num              calls_c
atan            num -> num              calls_c
atan2           num num -> num          calls_c
sinh            num -> num              calls_c
cosh            num -> num              calls_c
tanh            num -> num              calls_c
log2            num -> num              calls_c
log10           num -> num              calls_c
log1p           num -> num              calls_c
expm1           num -> num              calls_c
cbrt            num -> num              calls_c
erf             num -> num              calls_c
erfc            num -> num              calls_c
tgamma          num -> num              calls_c
lgamma          num -> num              calls_c
hypot           num num -> num          calls_c
is_integral     any -> flag
is_whole        any -> flag
is_within       any int int -> flag
bit_and         int int -> int
bit_or          int int -> int
bit_xor         int int -> int
shift_left      num int -> num
shift_right     num int -> num
product_modulo  int int int -> int
low_product     int int -> int
philox          int int -> num
is_numeral      str -> flag
parse_number    str -> num
fixed           num int -> str

length          seq -> int
has_index       any any -> flag
item            seq int -> any          reads_element
section         seq! int int -> seq     updates
concatenate     seq! seq! -> seq
store           list! int any! -> list  updates
vacate          list! int -> list       updates
push            list! any! -> list      updates
holds_numbers   list -> flag
has_many_numbers list -> flag
is_few          list any -> flag
sum_of_numbers  list -> num
repeat          any int -> list
blank           int -> list             effect unseen
fill            list! int any! -> list  effect unseen

text_less       str str -> flag
text_equal      str str -> flag
search          str str int -> int
code_at         str int -> int
character       int -> str
copy_of_text    str int int -> str
encode          str -> str
valid_prefix    str int -> int
decode          str int int -> str
bytes_of        str! -> list
byte_string     list -> any

is_key          any -> flag
empty_dict      -> dict
key_count       dict -> int
locate          dict any -> int
value_at        dict int -> any         lends reads_element
replace_at      dict! int any! -> dict  updates
vacate_at       dict! int -> dict       updates
insert          dict! any! any! -> dict updates
remove_at       dict! int -> dict       updates
dict_keys       dict -> list
dict_values     dict -> list
member_table    any -> dict

arguments       -> list
emit            str -> str              effect world
write_file      str str -> any          effect world placed
read_file       str -> any              effect world placed
write_raw       str str -> any          effect world placed
open_input      str str -> any          effect world placed
read_chunk      str str int -> any      effect world placed
close_input     -> str                  effect world
read_line       -> any                  effect world placed
clock           -> num                  effect world
finish          int -> str              effect world
give_up         err -> str              effect world fails
call_host       int list -> any         effect world
host_value      int -> any              effect unseen

new_cell        any! -> cell            effect
read_cell       cell -> any             effect
write_cell      cell any! -> flag       effect

int32_of        int -> int32
int32_value     int32 -> int
int32_add       int32 int32 -> int32
int32_subtract  int32 int32 -> int32
int32_multiply  int32 int32 -> int32
int32_remainder int32 int32 -> int32

is_integer_text str -> flag
u64_from_text   str -> u64
u64_of          num -> u64
u64_value       u64 -> num
u64_add         u64 u64 -> u64
u64_subtract    u64 u64 -> u64
u64_multiply    u64 u64 -> u64
u64_quotient    u64 u64 -> u64
u64_remainder   u64 u64 -> u64
u64_mul_mod     u64 u64 u64 -> u64
u64_and         u64 u64 -> u64
u64_or          u64 u64 -> u64
u64_xor         u64 u64 -> u64
u64_shift_left  u64 int -> u64
u64_shift_right u64 int -> u64
u64_less        u64 u64 -> flag
u64_equal       u64 u64 -> flag
u64_ones        u64 -> int
u64_low_zeros   u64 -> int

limbs_sum       list int list -> list
limbs_product   list list -> list
limbs_division  list list -> list

is_light        any int -> flag         placed
has_one_core    -> flag
spread          any int -> list         effect unseen loops placed
sift            any int -> any          effect unseen loops placed
watch_fold      any int -> str          effect unseen placed
takes_batch     str -> flag             effect unseen
progress        str int -> int          effect unseen
kept_ahead      any str -> list         effect unseen loops
watch_rest      any int int -> str      effect unseen placed
beat            any -> flag             effect unseen
poll            any -> flag             effect unseen
has_idle_core   -> flag                 effect unseen
forked          any int int -> any      effect unseen loops
held            any int -> any          lends

rare            any! -> any             fails gives_argument
generic         any -> any              lends gives_argument
specialised     any -> any              lends gives_argument
as_numbers      list -> list            lends
up_to           int -> int
loop_bound      num -> num
loose_bound     num -> num
"""


@record
class Row:
    name: str
    parameters: tuple[str, ...]
    consumed: tuple[int, ...]
    result: str
    traits: frozenset[str]

    def __reduce__(self) -> tuple[object, ...]:
        return _named, (self.name,)


def _named(name: str) -> Row:
    return PRIMITIVES[name]


def _read_row(line: str) -> Row:
    (name, *parameters), (result, *traits) = (side.split() for side in line.split("->"))
    consumed = tuple(index for index, kind in enumerate(parameters) if kind.endswith("!"))
    return Row(name, tuple(kind.rstrip("!") for kind in parameters), consumed, result, frozenset(traits))


PRIMITIVES = {row.name: row for row in map(_read_row, filter(None, TABLE.splitlines()))}
