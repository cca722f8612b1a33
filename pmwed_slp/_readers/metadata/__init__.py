"""Tables that say where and when each genome was sampled."""
