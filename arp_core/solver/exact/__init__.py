"""The paper's integer program, on HiGHS."""
