"""What needs a window: the panel, the saved machines' dialog, and the additions to Processing's dialogs.

The panel does its work by calling the algorithms, so a model or a script can do all that it does.
"""
