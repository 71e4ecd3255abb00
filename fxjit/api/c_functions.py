"""`fxjit.cfunc`: an Fx function as a C function, which hands its arguments to the bridge."""

import ctypes
import re
from functools import partial
from typing import Any

from fxjit.api.functions import Function, called_as
from fxjit.api.steps import caller
from fxjit.api.values import Closure
from fxjit.core.locks import compiling

C_TYPES: dict[str, Any] = {
    "double": ctypes.c_double,
    "int": ctypes.c_int,
    "double*": ctypes.POINTER(ctypes.c_double),
    "void*": ctypes.c_void_p,
}
NUMBAS_NAMES = {"CPointer(double)": "double*", "voidptr": "void*", "intc": "int", "int32": "int"}
SIGNATURE = re.compile(r"double\((double(?:,double)*|int,double\*)(,void\*)?\)")
FORMS = "double (double), with any number of doubles, or double (int, double *); each may end in void *"
TRAMPOLINE = """
define double @fx_trampoline({parameters}) nounwind {{
{preparation}
  %result = call double inttoptr (i64 {entry} to ptr)(ptr inttoptr (i64 {callee} to ptr), ptr %numbers, i64 %count)
  ret double %result
}}
"""


def cfunc(function: Function | Closure, signature: str = "") -> Any:
    """A ctypes function, such as `scipy.LowLevelCallable` takes. Without a signature it has a double for each
    parameter.

    An error, or a result that is no number, becomes NaN and a RuntimeWarning.
    """
    session, target, held = called_as(function, "cfunc")
    name, names = session.callee(target).name, session.callee(target).names
    kinds = _parameter_types(signature or f"double({','.join(['double'] * max(len(names), 1))})")
    count = kinds.count("double")
    if names and 0 < count != len(names):
        raise TypeError(f"{name}({', '.join(names)}) does not take {count} double{'s' * (count > 1)}")
    callee = session.new_callee(partial(caller, target), name, names)
    callee.held = held
    with compiling():
        from fxjit.engine.llvm import object_file
        from fxjit.engine.loading import link_objects

        text = _trampoline(count, session.bridge.addresses["fx_call_from_c"], callee.struct.address)
        code, (address,) = link_objects([object_file(text, 1)], ("fx_trampoline",))
        if count:
            callee.prepare_for_c([0.5] * count)
    made: Any = ctypes.CFUNCTYPE(ctypes.c_double, *[C_TYPES[each] for each in kinds])(address)
    made.address, made._kept = address, (code, callee)
    return made


def _parameter_types(signature: str) -> list[str]:
    text = re.sub(r"\s", "", str(signature)).replace("float64", "double")
    for theirs, ours in NUMBAS_NAMES.items():
        text = text.replace(theirs, ours)
    if not SIGNATURE.fullmatch(text):
        raise ValueError(f"the signature of a cfunc is {FORMS}; not {signature!r}")
    return text[len("double(") : -1].split(",")


def _trampoline(count: int, entry: int, callee: int) -> str:
    """Without a count it is given one, and the numbers in an array. Any last pointer is passed over."""
    if not count:
        parameters, lines = "i32 %given, ptr %numbers", ["%count = sext i32 %given to i64"]
    else:
        parameters = ", ".join(f"double %x{index}" for index in range(count))
        lines = [f"%numbers = alloca double, i64 {count}", f"%count = add i64 0, {count}"]
        for index in range(count):
            lines += [
                f"%p{index} = getelementptr double, ptr %numbers, i64 {index}",
                f"store double %x{index}, ptr %p{index}",
            ]
    return TRAMPOLINE.format(parameters=parameters, preparation="\n".join(lines), entry=entry, callee=callee)
