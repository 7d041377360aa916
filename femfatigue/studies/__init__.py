"""Many cases from one study file, run on Dask."""
