import pickle
import re
from pathlib import Path

import numpy as np
import pytest

import tsnl
from tsnl.cli import messages as cli
from tsnl.r import messages as r


def test_each_front_end_words_a_remedy_and_leaves_the_users_names():
    with pytest.raises(tsnl.DataError) as caught:
        tsnl.AR(tsnl.datasets.us_macro(), 2)
    message = str(pickle.loads(pickle.dumps(caught.value)))
    assert message.endswith("Pick one, or use SubsetVAR or PartitionedVAR.")
    assert cli.in_flags(message).endswith("--model subset-var or --model partitioned-var.")
    assert r.in_r_terms(message).endswith("use tsnl_subset_var() or tsnl_partitioned_var().")
    with pytest.raises(tsnl.DataError) as caught:
        tsnl.AR(tsnl.datasets.lynx().rename("bootstrap()") * 0, 2)
    assert "'bootstrap()' is constant" in r.in_r_terms(str(caught.value))


def test_a_note_keeps_its_remedy_in_a_saved_fit(tmp_path):
    lynx = np.log10(tsnl.datasets.lynx())
    tsnl.EXPAR(lynx, 2, gamma_bounds=(0.1, 0.2)).fit().save(tmp_path / "fit.json")
    (note,) = (note for note in tsnl.load(tmp_path / "fit.json").notes if "bound" in note)
    assert "See plot_profile()," in note
    assert "See profile()," in r.in_r_terms(note)


def test_front_ends_word_the_actions_that_exist():
    source = "".join(file.read_text("utf-8") for file in Path(tsnl.__file__).parent.rglob("*.py"))
    actions = set(re.findall(r'(?<!def )remedy\(\s*"([^"]+)"', source))
    assert actions == {*cli._REMEDIES, *r._REMEDIES}
