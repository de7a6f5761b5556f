"""A small, invented and model-labelled treebank in something like French."""

from itertools import product

NOUNS = ["chat", "chien", "voisin", "marchand", "berger", "facteur", "lapin"]
VERBS = ["parl", "rêv", "dout", "profit"]
STOP = (".", ".", "PUNCT", "F", "_")


def _sentence(number, subject, verb, thing, plural):
    count = f"Number={'Plur' if plural else 'Sing'}"
    article = ("Les" if plural else "Le", "le", "DET", "D", count)
    noun = (subject + "s" * plural, subject, "NOUN", "N", count)
    action = (verb + ("ent" if plural else "e"), verb + "er", "VERB", "V", count)
    fused = [("de", "de", "ADP", "P", "_"), ("le", "le", "DET", "D", "Number=Sing")]
    words = [article, noun, action, *fused, (thing, thing, "NOUN", "N", "Number=Sing"), STOP]
    text = f"{article[0]} {noun[0]} {action[0]} du {thing}."
    lines = [f"# sent_id = s{number}", f"# text = {text}"]
    for at, word in enumerate(words, 1):
        if at == 4:
            lines.append("4-5\tdu" + "\t_" * 8)
        tree = ("0", "root") if at == 1 else ("1", "dep")
        lines.append("\t".join((str(at), *word, *tree, "_", "SpaceAfter=No" if at == 6 else "_")))
    return "\n".join(lines) + "\n\n"


def sentences():
    choices = product(NOUNS, VERBS, NOUNS[:4], (False, True))
    return [_sentence(number, *choice) for number, choice in enumerate(choices)]


TEXT = "Les renards chantent du jardin. Le chat parle du chien."
LEMMAS = ["le", "renard", "chanter", "de", "le", "jardin", "."]
UPOS = ["DET", "NOUN", "VERB", "ADP", "DET", "NOUN", "PUNCT"]
