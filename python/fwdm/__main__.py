"""The `fwdm` command."""

import os
import signal
import sys

from . import _native
from ._study import find_program


def main() -> None:
    # Python's own handler would wait for Rust to return.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    program = find_program() if __name__ == "__main__" else os.path.abspath(sys.argv[0])
    sys.exit(_native.main(["fwdm", *sys.argv[1:]], program))


if __name__ == "__main__":
    main()
