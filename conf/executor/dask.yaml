name: dask
address: null # the scheduler's, as tcp://HOST:8786
timeout: 10 # seconds for it to answer
