"""Programs for developers: the simulator, the demo, the benchmark and the fuzzer."""
