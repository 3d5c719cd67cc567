"""ENDA: populations that breed by edge assembly, descent, and ruin and rebuilding."""
