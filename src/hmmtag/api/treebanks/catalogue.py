"""The treebanks' names, and where the models made from them are kept."""

import os
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import NamedTuple

from hmmtag.errors import OptionError

RELEASE = "2.17"
# A language's code means its largest treebank up to this size, which trains in about a minute.
_MOST_WORDS = 500_000
# Except where that one is of a special genre or script, or thinly annotated.
_USUAL = ("en_ewt", "nl_alpino", "no_bokmaal", "pt_bosque", "ru_syntagrus", "tr_boun", "zh_gsdsimp")
_OTHER_NAMES = {"no_bokmaal": ("nb", "bokmål"), "no_nynorsk": ("nn", "nynorsk")}
# Small treebanks of a modern, standard language, which may help its main one. First are those of
# speech and everyday text. Those of older stages, dialects and learners are left out.
_EVERYDAY = """
    fr_parisstories fr_rhapsodie sl_sst et_ewt it_postwita it_parlamint it_twittiro uk_parlamint
    he_iahltknesset pl_lfg cs_fictree el_gud en_atis ga_twittirish tr_framenet tr_tourism tr_atis
    is_modern
"""
_WRITTEN = """
    en_lines en_partut fr_sequoia fr_partut gl_treegal he_iahltwiki hy_bsut id_csui is_gc it_markit
    it_partut ka_gnc ko_gsd lt_hse pt_porttinari ru_gsd sv_lines tr_imst fa_seraji fi_ftb
"""
_A_SLIP = 0.82  # so alike, two names are one misspelt; Bengali and English are 0.6


class Treebank(NamedTuple):
    prefix: str  # of its files: de_gsd
    repository: str  # UD_German-GSD
    words: int

    @property
    def code(self) -> str:
        return self.prefix.partition("_")[0]

    @property
    def name(self) -> str:
        return self.repository.removeprefix("UD_")

    @property
    def origin(self) -> str:
        return f"{self.name}, from Universal Dependencies {RELEASE}"

    @property
    def model_path(self) -> Path:
        return model_folder() / f"{self.name}.hmmtag"


@cache
def treebanks() -> list[Treebank]:
    """By language, and each language's usual one first."""
    lines = (Path(__file__).parents[2] / "data" / "treebanks.tsv").read_text("utf-8").splitlines()
    found = [
        Treebank(prefix, name, int(words)) for prefix, name, words in map(str.split, lines[1:])
    ]
    return sorted(
        found, key=lambda t: (t.code, t.prefix not in _USUAL, t.words > _MOST_WORDS, -t.words)
    )


def named(name: str) -> list[Treebank]:
    """Those that a code, a language or a treebank's name can mean, in any casing."""
    return [treebank for treebank in treebanks() if name.lower() in _names(treebank)]


def find_treebank(name: str) -> Treebank:
    if found := named(name):
        return found[0]
    spelled = {
        each.lower(): each for t in treebanks() for each in (t.name, t.name.partition("-")[0])
    }
    close = [spelled[each] for each in get_close_matches(name.lower(), spelled, 1, _A_SLIP)]
    hint = f"Did you mean {close[0]}? " if close else ""
    raise OptionError(
        f"there is no treebank {name!r:.60} with text to train on. {hint}hmmtag get --list shows "
        "them all. For a corpus of your own, use hmmtag train."
    )


def helpers_of(main: Treebank) -> list[Treebank]:
    """The most promising first."""
    own = {each.prefix: each for each in named(main.code) if each != main}
    return [own[prefix] for prefix in (_EVERYDAY + _WRITTEN).split() if prefix in own]


def means_language(name: str, treebank: Treebank) -> bool:
    """As fr and French do, where French-GSD means just that treebank."""
    return name.lower() not in map(str.lower, (treebank.prefix, treebank.repository, treebank.name))


def model_folder() -> Path:
    if home := os.environ.get("HMMTAG_HOME"):
        return Path(home).expanduser()
    from platformdirs import user_data_path

    return user_data_path("hmmtag", appauthor=False)


def _names(treebank: Treebank) -> list[str]:
    names = treebank.code, treebank.prefix, treebank.repository, treebank.name
    others = _OTHER_NAMES.get(treebank.prefix, ())
    return [name.lower() for name in (*names, *others, treebank.name.partition("-")[0])]
