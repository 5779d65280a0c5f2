# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's commands run, and its links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from grc_support import ENVIRONMENT, EXAMPLES
from support import BUILD, FULL, ROOT, without_network

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"


def fenced(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)}


def run_in_a_shell(script, prefix=()):
    return subprocess.run([*prefix, "bash", "-euo", "pipefail", "-c", script], capture_output=True,
                          text=True, timeout=400,
                          env={**ENVIRONMENT, "PATH": f"{BUILD / 'apps'}:{os.environ['PATH']}"})


def report_in(text):
    """The words after each label, with those that are figures as numbers."""
    return {label: [float(word.rstrip("%")) if re.fullmatch(r"\d+\.?\d*%?", word) else word
                    for word in rest.split()]
            for label, rest in re.findall(r"^(\S.*?)  +(.*)", text, re.MULTILINE)}


def test_the_tutorials_commands_give_what_it_says():
    build, shell, *steps = fenced(TUTORIAL, "sh")
    # These two would rebuild the tree under the other tests. The environment stands for the shell.
    assert (build, shell) == ("scripts/run info\n", "scripts/with bash --norc\n")
    # There is no one to press F6, so the flowgraphs are compiled here, and qa_examples runs them.
    script = 'gnuradio-companion() { grcc -o . "$1"; }\ngr_stbc info\n' + "".join(steps)
    for name in ("examples", "LICENSE"):
        Path(name).symlink_to(ROOT / name)
    done = run_in_a_shell(script)
    assert done.returncode == 0 and done.stdout.count("The copy is perfect.") == 1, done.stderr
    assert Path("my-work/figure.pdf").read_bytes().startswith(b"%PDF")
    promised, printed = report_in(fenced(TUTORIAL, "text")[0]), report_in(done.stdout)
    assert len(promised) == 9
    for label, words in promised.items():
        # The noise, and so the figures, differ a little from one back end to another.
        assert printed[label] == pytest.approx(words, rel=0.01), label

    poor = "cd my-work\n" + next(s for s in steps if "--snr 25" in s).replace("snr 25", "snr 10")
    assert "give `channel` the option `--snr 10`. Every frame fails" in prose(TUTORIAL)
    failed = report_in(run_in_a_shell(poor).stdout)
    assert (failed["frames ok"], failed["frames bad"]) == ([0], promised["frames ok"])
    advised = poor.replace("gr_stbc tx", " ".join(["gr_stbc tx", *failed["advice"]]))
    assert "The copy is perfect." in run_in_a_shell(advised).stdout


@pytest.mark.parametrize("page", ["measure", "simulated-radios"])
def test_the_commands_for_simulated_radios_run(page):
    script = "".join(fenced(ROOT / "docs" / f"{page}.md", "sh"))
    assert set(re.findall(r"(?:type|driver)=(\w+)", script)) == {"stbc_sim"}
    if not FULL:
        script = script.replace("--tx-gain 36:3:57", "--tx-gain 42,51 --frames 30")
    done = run_in_a_shell(script, without_network())
    assert done.returncode == 0 and "gr_stbc: warning" not in done.stderr, done.stderr


def test_the_commands_for_waveforms_run():
    script = "".join(fenced(ROOT / "docs" / "waveforms.md", "sh"))
    done = run_in_a_shell(script if FULL else script.replace("--frames 100", "--frames 5"))
    assert done.returncode == 0 and "gr_stbc: warning" not in done.stderr, done.stderr


@pytest.mark.system
@pytest.mark.parametrize("page", [page for page in PAGES if fenced(page, "python")],
                         ids=lambda page: page.stem)
def test_the_python_on_a_page_runs(page):
    done = subprocess.run([sys.executable, "-c", "".join(fenced(page, "python"))],
                          capture_output=True, text=True, timeout=200)
    assert done.returncode == 0 and done.stdout, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (name, anchor)


def test_the_readme_leads_to_every_page_and_the_manual_names_every_example():
    assert all(f"(docs/{page.name})" in prose(PAGES[0]) for page in (ROOT / "docs").glob("*.md"))
    listed = prose(ROOT / "docs" / "flowgraphs.md")
    assert all(f"`{example.name}`" in listed for example in EXAMPLES.glob("*.grc"))
