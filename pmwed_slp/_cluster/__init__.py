"""Building and searching shards on a Dask cluster whose machines share a file system."""
