"""`python -m fwdm` is the `fwdm` command."""

import os
import sys

from ._study import find_program

if __name__ == "__main__":
    os.execl(find_program(), "fwdm", *sys.argv[1:])
