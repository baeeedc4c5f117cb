"""The parts of the CP-SAT baseline, which cp_sat.py runs."""
