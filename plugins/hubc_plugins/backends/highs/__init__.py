"""hubc's own methods for linear and mixed-integer programs, built on HiGHS.

The linopy backend chooses among them.
"""
