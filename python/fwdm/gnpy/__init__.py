"""Takes links' noise and modes from GNPy, has GNPy recheck a plan, and writes a plan as its service requests.

It needs GNPy itself: `pip install "gnpy>=3.0.1,<4"`, which is fwdm's extra `gnpy`.
"""

from ._network import Network, Recheck

__all__ = ["Network", "Recheck"]

for _name in __all__:
    globals()[_name].__module__ = __name__
