"""Solving chains elsewhere: on joblib's workers (`pool`) or on a Dask `cluster`.

Those two modules are imported only when they are used, since Pyodide can start no process.
"""
