"""The `fwdm` command; `check` beside this file is the command `fwdm-check`.

It loads the compiled module without the package around it, whose imports would add tens of milliseconds
to each run of a study.
"""

import os
import signal
import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec


def main() -> None:
    package = os.path.join(os.path.dirname(os.path.dirname(__file__)), "fwdm")
    spec = PathFinder.find_spec("fwdm._native", [package])
    if spec is None or spec.loader is None:
        sys.exit(f"error: {package} lacks its compiled module; install fwdm again")
    native = module_from_spec(spec)
    spec.loader.exec_module(native)
    native.use_python(sys.executable)
    # Python's own handler would wait for Rust to return.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(native.main(["fwdm", *sys.argv[1:]], os.path.abspath(sys.argv[0])))
