"""The objective `time`: the earliest finish of the whole fleet."""
