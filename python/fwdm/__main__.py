"""`python -m fwdm` is the `fwdm` command."""

import os
import sys

from ._study import find_program

if __name__ == "__main__":
    program = find_program()
    os.execv(program, [program, *sys.argv[1:]])
