"""`fxjit lsp`."""

from importlib.util import find_spec

from fxjit.cli.options import Options
from fxjit.cli.reporting import Refusal
from fxjit.core.terminal import error_line


def lsp(options: Options) -> int:
    if not (find_spec("pygls") and find_spec("pygls.lsp.server")):
        hint = "hint: install it with pip install 'fxjit[lsp]', or in a checkout with pip install '.[lsp]'\n"
        raise Refusal(error_line("the language server needs pygls 2 or later") + hint)
    from fxjit.lsp.server import serve

    return serve(options.encoding)
