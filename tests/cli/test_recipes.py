"""The commands in the manual's recipes run as they are written."""

import json
import re
import shlex
import shutil
from pathlib import Path

from arp_core.cli import main

ROOT = Path(__file__).parents[2]


def test_each_recipe_plans_all_of_its_land(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / "recipes.md").read_text(encoding="utf-8").replace("\\\n", "")
    commands = [shlex.split(each) for each in re.findall(r"^fieldroute (.*)", text, re.MULTILINE)]
    assert [words[0] for words in commands].count("plan") == 4
    for words in commands:
        assert main([*words, "--json", "--progress=none"]) == 0
        printed = json.loads(capsys.readouterr().out)
        assert printed.get("files") or (printed["skipped"], printed["coverage"] > 0.9) == (0, True), words
