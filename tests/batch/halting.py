"""The command, which halts for good once it has told of its second job."""

import sys
import time

from arp_core.cli import main
from arp_core.commands.console import JsonLines

tell = JsonLines.progress


def tell_and_halt(self, stage, done):
    tell(self, stage, done)
    if stage.startswith("2 of"):
        time.sleep(600)


JsonLines.progress = tell_and_halt
sys.exit(main())
