"""UD's tools want a tree, so each word is hung on the first."""


def with_flat_trees(conllu):
    rows = [line.split("\t") for line in conllu.split("\n")]
    for row in rows:
        if row[0].isdecimal():
            row[6:8] = ("0", "root") if row[0] == "1" else ("1", "dep")
    return "\n".join(map("\t".join, rows))
