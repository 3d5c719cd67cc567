"""From a field to its headland, passes and tracks."""
