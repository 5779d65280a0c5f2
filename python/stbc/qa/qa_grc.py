# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC descriptors."""

import re
from pathlib import Path

import pytest
import yaml
from gnuradio import stbc
from scipy.io import savemat

from grc_support import DESCRIPTORS, EXAMPLES, compile_example, drive, edited


def test_every_block_is_in_an_example_and_the_menus_list_every_name():
    used = {block["id"] for path in EXAMPLES.glob("*.grc")
            for block in yaml.safe_load(path.read_text())["blocks"]}
    assert used >= set(DESCRIPTORS)
    for kind, extras in (("code", ["custom"]), ("constellation", ["custom", "file"])):
        menu = DESCRIPTORS[f"variable_stbc_{kind}"]["parameters"][0]["options"]
        assert menu == getattr(stbc, kind).names() + extras + ["named"]


@pytest.mark.parametrize("block", DESCRIPTORS)
def test_the_documentation_tab_names_every_setting_and_real_examples(block):
    text = " ".join(DESCRIPTORS[block]["documentation"].split())
    labels = [re.sub(r" \(.*\)", "", p["label"]) for p in DESCRIPTORS[block]["parameters"]
              if p.get("hide") != "all"]
    assert [label for label in labels if label not in text] == []
    assert all((EXAMPLES / name).exists() for name in re.findall(r"\w+\.grc", text))


def test_own_points_from_a_file_with_an_awkward_name():
    path = Path("it's \"a\" $file\\n.csv").resolve()
    stbc.save_points(path, [1, -1])
    compile_example(edited("ber_live", points={"kind": "file", "path": str(path)}))
    assert f"stbc.load_points({str(path)!r})" in Path("ber_live.py").read_text()


@pytest.mark.parametrize("settings, call", [
    ({"kind": "saleh"}, "'saleh', backoff_db, code=apsk_code)"),
    ({"kind": "file", "path": "it's.csv", "signal": "gaussian", "code": "absent"},
     "stbc.load_amplifier(\"it's.csv\"), backoff_db, input_power=0.030625)")])
def test_the_amplifiers_other_models(settings, call):
    compile_example(edited("amplifier", apsk_pa=settings))
    assert call in " ".join(Path("amplifier.py").read_text().split())


def test_the_channel_block_replays_a_matlab_file():
    h = stbc.draw_fades(9, 1)
    savemat("room.mat", {"up": 1e-6 * h.transpose(2, 1, 0), "down": h})
    shown = drive(edited("ber_live", channel={"replay": "room.mat", "replay_var": "up",
                                              "replay_axes": "tx,rx,n", "normalise": "True"}),
                  "result = counted(graph.display, 3e6)")
    chain = stbc.simulation(stbc.code("rgy", "grid-apsk16"), 22, 1,
                            matrices=h / (abs(h)**2).mean()**0.5)
    assert shown["ber"] == pytest.approx(chain.run(0, 1000000).ber(), rel=0.12)
