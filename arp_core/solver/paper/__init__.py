"""The paper's own algorithm and its two baselines. They search over orders of tracks, with one evaluation."""
