name: joblib # the cores of this machine; jobs=N limits them
