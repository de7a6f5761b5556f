from hmmtag.methods.contextual.contexts import ContextTables

class EdgeTables:
    def __init__(self, tables: ContextTables) -> None: ...
