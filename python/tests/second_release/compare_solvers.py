"""Runs every MILP solver that is installed on the same models, which fit the free licences. It needs pandas."""

import json
from pathlib import Path

import fwdm
import pandas

Path("solvers.toml").write_text(f"""
time_limit = 20

[[instances]]
generate = {{ topology = "six", demands = [6, 8], slots = "1-3" }}
seeds = 2

[[solvers]]
solver = "ilp-path"
backend = {json.dumps(list(fwdm.backends()))}
""")
report = fwdm.run_study("solvers.toml", "solvers")
table = pandas.DataFrame(report.rows)
print(table.pivot_table("seconds", index="instance", columns="solver").round(2).to_string())
